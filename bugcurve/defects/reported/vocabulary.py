"""The words that forms and reporters use around versions. No project's name is singled out."""

import re
from functools import lru_cache
from zlib import crc32


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


VERSION_WORDS = word_set(
    "version versions ver release releases build versión versão versione версия 版本 版本号 バージョン"
)
# These say nothing about what is versioned.
FILLER = VERSION_WORDS | word_set(
    """v is was are am be the a an my your our its this that latest current currently newest recent stable official
    installed running run used using use tested affected affects reported exact full number numbers tag tagged
    nightly dev devel development master main branch head commit revision hash sha git channel lts beta insiders
    insider preview canary info information details output s"""
)
# These end the name of a thing: "crashes in 1.2" has none.
GRAMMAR = word_set(
    """i we you it they he she me in on at to of for from with without by since after under as and or but if when while
    also still too even both only then than so not no yes have has had do does did can could will would m ve t
    what which where how here there now just tried try see seen found reproduced reproducible happens occurs
    upgraded updated upgrading updating upgrade update install installing built compiled least against about been
    testing trying out up get got getting like into over again same new old im ive ran"""
)
# In a question, these too leave it a question about the project itself.
QUESTION_FILLER = word_set(
    """please provide paste specify enter select include tell us give report issue issues bug bugs problem error
    affect impacted occur occurred happen happened observed observe encounter encountered experience experiencing
    experienced reproduce reproduces seeing noticed detected first present appears appear broken failing
    software product project program application app package library lib tool core server binary command below
    environment system platform setup other relevant applicable known possible required optional string id
    affects exactly specific source following result get got were any all these regression verbose"""
)
FOUND_WORDS = word_set("affects affected affect found reported seen")
ENVIRONMENT_WORDS = word_set("environment env setup system info information configuration about diagnostics doctor")
# A question with one of these wants some other version than the one that has the bug.
NOT_RUN_WORDS = word_set(
    """last previous previously prior earlier older working worked works good fix fixed fixes target targeted planned
    expected desired backport milestone minimum"""
)
# What reporters list beside their version. One of these is read only if it is, or proves to be, the project itself.
ENVIRONMENT = word_set(
    """os operating distribution distro kernel linux ubuntu debian fedora centos rhel redhat arch manjaro mint alpine
    nixos gentoo opensuse suse freebsd openbsd netbsd darwin mac macos osx x windows win wsl android ios ipados
    browser chrome chromium firefox safari edge opera smartphone device driver firmware cuda cudnn rocm gpu cpu
    compiler gcc g clang llvm msvc xcode studio cmake make bazel gradle maven ninja glibc libc openssl boost qt gtk
    python java jdk jre openjdk node nodejs npm yarn pnpm pip conda ruby php perl lua luajit rustc cargo dotnet
    terminal term shell bash zsh fish powershell tmux iterm docker kubernetes helm database postgres postgresql mysql
    plugin plugins extension extensions addon theme dependency protocol api schema format http tls xml"""
)
_WORK_WORDS = word_set("work works worked working")
_OPENING_WORDS = word_set("did does has have was is when last previously worked working")
_PAST_WORDS = word_set("before previous previously earlier past ever last older prior used")

_WORD = re.compile(r"[^\W\d_][^\W_]*")
_ASCII_WORD = re.compile(r"[a-z][a-z0-9]*")  # the same, and twice as fast


def words_in(text: str) -> list[str]:
    return (_ASCII_WORD if text.isascii() else _WORD).findall(text.casefold())


@lru_cache(maxsize=4096)
def asks_for_version(label: str) -> bool:
    words = words_in(label)
    # "Build" and "release" are also steps and kinds: "Build log", "Release type".
    named = VERSION_WORDS.intersection(words)
    if named - {"build", "release", "releases"}:
        return True
    return bool(named) and (words[-1] in FILLER or words[0] in ("what", "which"))


def asks_if_it_worked(label: str) -> bool:
    """As "Did this work before?" and "Is this a regression?" do. Their answers mostly name the version that worked."""
    if "ork" not in label and "egression" not in label:  # most text, and this is much faster than splitting it
        return False
    words = words_in(label.partition("?")[0])
    if not _WORK_WORDS.isdisjoint(words) and not _PAST_WORDS.isdisjoint(words):
        return words[0] in _OPENING_WORDS
    return words[-1:] == ["regression"] and ("?" in label or words[0] == "is") and not asks_for_version(label)


@lru_cache(maxsize=8192)
def checksum(word: str) -> str:
    """A word beside a version is only ever compared, so it is kept in a form that cannot be read."""
    return f"{crc32(word.encode(errors='replace')) & 0xFFFFFF:06x}"
