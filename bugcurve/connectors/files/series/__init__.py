"""From tables to counts over time."""
