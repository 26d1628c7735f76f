"""Learns the constants in bugcurve/forecast/constants.py, and scores them on projects that were left out."""
