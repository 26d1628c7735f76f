"""From cells to dates, numbers and names."""
