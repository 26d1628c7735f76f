"""From counts to a predictive distribution, a verdict and a backtest. Pure functions."""
