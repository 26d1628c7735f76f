"""The HTML report and the badge."""
