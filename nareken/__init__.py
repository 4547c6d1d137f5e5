"""Check the mathematics of economics and pension papers."""
