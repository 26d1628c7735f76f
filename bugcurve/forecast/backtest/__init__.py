"""Forecasts made on past days, against what followed."""
