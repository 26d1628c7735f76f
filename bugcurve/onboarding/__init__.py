"""First steps: the demo, adding a project, and a forecast straight from a file."""
