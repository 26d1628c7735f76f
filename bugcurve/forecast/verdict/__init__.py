"""From a distribution to checks, a verdict and its words."""
