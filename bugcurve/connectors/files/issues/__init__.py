"""From tables to issues, their history and their releases."""
