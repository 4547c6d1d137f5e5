"""The meaning of paths: each question about time becomes one about an ordinary model."""
