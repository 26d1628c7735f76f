"""Issues and releases from GitHub and GitHub Enterprise."""
