"""A table to a `Trial`: what its columns hold, with an account of every row."""
