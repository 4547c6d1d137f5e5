"""The stages of reading a formula: source, tokens, names, lexemes, grammar, sympy."""
