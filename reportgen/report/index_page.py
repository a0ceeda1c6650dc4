"""The page that lists a batch's studies."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import templating
from .assets import Assets


def write(studies: Sequence[Mapping[str, Any]]) -> str:
    return (
        templating.environment(None)
        .get_template("index.html")
        .render(studies=studies, stylesheet=Assets(None, Path()).stylesheet)
        + "\n"
    )


def is_ours(page: bytes) -> bool:
    return b'<meta name="generator" content="reportgen">' in page
