"""Solvers other than HiGHS, each run in a process that can be stopped."""
