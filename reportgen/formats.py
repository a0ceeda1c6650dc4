"""Which formats a build is asked for."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .errors import Place, mistake, suggestion

NAMES = ("html", "pdf", "docx", "md", "r", "csv", "figures")
DEFAULT = ("html", "pdf")
_ALSO = {"word": "docx", "markdown": "md", "htm": "html"}


class Formats(NamedTuple):
    wanted: tuple[str, ...]
    by_name: frozenset[str]


def chosen(formats: str | Iterable[str]) -> Formats:
    """`DEFAULT` itself and `all` ask for nothing by name. `json` is always written."""
    text = formats if isinstance(formats, str) else ",".join(map(str, formats))
    words = {_ALSO.get(word, word) for word in re.findall(r"[^\s,;.]+", text.lower())}
    if unknown := sorted(words - {*NAMES, "all", "json"}):
        raise mistake(
            Place("formats"), f"'{unknown[0][:40]}' is not a format; {suggestion(unknown[0], [*NAMES, 'all'])}"
        )
    wanted = tuple(name for name in NAMES if name in words or "all" in words)
    return Formats(wanted, frozenset(() if formats is DEFAULT else words))
