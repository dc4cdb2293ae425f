"""The cheapest sets of depots, and what each candidate is worth."""
