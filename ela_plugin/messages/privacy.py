"""Keeping passwords and access tokens out of messages and reports, which are passed on."""

from __future__ import annotations

import re

_SECRETS = (
    r"(?<=://)[^\s/]*@",  # user:password@
    r"(?<=\bBearer) [^\s&'\"`]+",
    r"(?<=[^\s?])\?[\w%.~&-]+=[^\s'\"`]*",  # A query, also in a layer's name, which has lost its host.
    r"(?i:[;#](?:jsessionid|\w*token|pwd|password)=)[^\s;'\"`]*",
    r"\|credential:[^\s|]*",
    r"\b(?:password|authcfg)=(?:'(?:\\.|[^'])*'|\S*)",
)


def without_secrets(text: str) -> str:
    """``text`` without the passwords, tokens and queries of any URL or data source in it."""
    text = re.sub(r"(://[^\s?'\"`]*)\?[^\s'\"`]+", r"\1", text)
    return re.sub("|".join(_SECRETS), "", text)


def file_name(source: str) -> str:
    """The last part of a path or URL: the rest tells of its owner, and may hold a token."""
    return re.split(r"[/\\]", without_secrets(source).split("|")[0].rstrip("/\\"))[-1]
