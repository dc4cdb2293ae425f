"""The compiled part of the search: one iteration, and the loop around it."""
