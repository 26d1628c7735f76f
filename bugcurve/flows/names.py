"""Names for Prefect's objects, which allow fewer characters than ours."""

import hashlib
import re


def slug(name: str) -> str:
    """Lowercase letters, digits and dashes. A name that had to change gets a digest, so that two never meet."""
    words = "-".join(re.findall(r"[a-z0-9]+", name.lower()))[:60].rstrip("-")
    return name if words == name else f"{words or 'x'}--{digest(name)}"


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:8]
