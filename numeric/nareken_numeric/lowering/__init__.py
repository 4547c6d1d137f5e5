"""From the closed forms of a solved model to one language-neutral program."""
