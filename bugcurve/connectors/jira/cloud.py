"""The addresses that are Atlassian's own."""

from urllib.parse import urlsplit

DOMAINS = (".atlassian.net", ".jira.com")
GATEWAY = "https://api.atlassian.com"  # the only place that takes a scoped token


def is_site(url: str) -> bool:
    return str(urlsplit(url).hostname).endswith(DOMAINS)
