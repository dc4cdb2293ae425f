"""A model as mathematics, read from the source of its rules."""
