"""Ruin and recreate with annealing, a race between sets of depots, and breeding from its finalists."""
