"""`bugcurve serve`: its loop, and the processes that carry out its runs."""
