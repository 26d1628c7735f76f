"""Issues and versions from JIRA Server, Data Center and Cloud."""
