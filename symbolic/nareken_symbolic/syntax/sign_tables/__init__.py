"""Tables of comparative statics, read over a model's symbols."""
