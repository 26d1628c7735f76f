"""What the suffix of a version says about the build."""

import re
from enum import StrEnum


class Build(StrEnum):
    RELEASE = ""
    CANDIDATE = "rc"  # also alphas and betas
    DEVELOPMENT = "dev"
    NUMBERED_DEVELOPMENT = "dev1"  # 1.2.0-dev-345
    AFTER_TAG = "git"  # 1.2.0-34-gabcdef0, as `git describe` writes
    AFTER_CANDIDATE = "rcgit"  # 1.2.0-rc1-34-gabcdef0


_DEVELOPMENT = re.compile(
    r"(?<![a-z])(?:dev(?:el)?|nightly|canary|snapshot|insiders?|next|pre|experimental|master|main)(?![a-z])(\D*\d)?"
)
_CANDIDATE = re.compile(r"(?<![a-z])(?:rc|alpha|beta|preview)(?![a-z])|^(?:[ab]|[.-]m|[.-]cr)\d{1,2}(?![\da-z])")
_AFTER_TAG = re.compile(r"[-+.]r?[1-9]\d*[-.]g[0-9a-f]{6}|\+git")


def build_of(suffix: str) -> Build:
    suffix = suffix.lower()
    if development := _DEVELOPMENT.search(suffix):
        return Build.NUMBERED_DEVELOPMENT if development[1] else Build.DEVELOPMENT
    if _AFTER_TAG.search(suffix):
        return Build.AFTER_CANDIDATE if _CANDIDATE.search(suffix) else Build.AFTER_TAG
    return Build.CANDIDATE if _CANDIDATE.search(suffix) else Build.RELEASE
