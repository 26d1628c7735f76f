"""Learns the constants in bugcurve/forecast/predict/constants.py, and scores them on projects that were left out."""
