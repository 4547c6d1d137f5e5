"""From what is declared to plain terms, with the obligations under which they have a value."""
