"""The five papers' models in plain Pyomo, their strengthening, and the solvers behind them."""
