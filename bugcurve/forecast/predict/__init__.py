"""From counts to a predictive distribution."""
