"""Issues and versions from JIRA Server, Data Center and Cloud."""

from bugcurve.connectors.jira.settings import JiraSettings

__all__ = ["JiraSettings"]
