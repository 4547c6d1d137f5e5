"""Reading what is printed, and printing it again."""
