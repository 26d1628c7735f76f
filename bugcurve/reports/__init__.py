"""JSON, CSV, HTML and Prometheus outputs."""
