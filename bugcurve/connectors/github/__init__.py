"""Issues and releases from GitHub and GitHub Enterprise."""

from bugcurve.connectors.github.settings import GitHubSettings

__all__ = ["GitHubSettings"]
