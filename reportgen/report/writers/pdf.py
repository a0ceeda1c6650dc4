"""The PDF, by WeasyPrint, with fonts that ship in a package and no way to reach a file or the network."""

import base64
import io
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from copy import deepcopy
from functools import lru_cache
from typing import Any

import lxml.html
from lxml.html import HtmlElement

from ...errors import listing
from ..document import Document
from ..finishing import texts
from ..look import FONT_FILES, font_path
from . import UnavailableError, floats

_FONT_SCHEME = "font:"
_BARE_DECIMAL_OR_LAST_SPACE = re.compile(r"([ \u00a0][(\[−-]?\.\d+|(?<=\S) \Z)")
_MOST_MOVES = 3  # each costs a layout of the whole report
_SUMMARY_SCALES = (1, 0.92, 0.84, 0.76, 0.7)
_INSTALL = {
    "darwin": "install it with 'brew install pango'",
    "win32": "install MSYS2, run 'pacman -S mingw-w64-ucrt-x86_64-pango' in its shell, and set "
    "WEASYPRINT_DLL_DIRECTORIES to C:\\msys64\\ucrt64\\bin",
    "linux": "install it with 'sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' "
    "or 'sudo dnf install pango'",
}


@lru_cache
def _weasyprint() -> Any:
    try:
        with redirect_stdout(io.StringIO()):  # without Pango, the import prints advice of its own
            import weasyprint
    except (OSError, ImportError):
        return None
    return weasyprint


def write(document: Document, notices: list[str]) -> bytes:
    weasyprint = _weasyprint()
    if weasyprint is None:
        fix = _INSTALL.get(sys.platform, _INSTALL["linux"])
        raise UnavailableError(f"no PDF was written, because the Pango library is missing; {fix}")
    from weasyprint.text.fonts import FontConfiguration

    fetcher, fonts = _fetcher(), FontConfiguration()
    faces = weasyprint.CSS(string=_font_faces(), url_fetcher=fetcher, font_config=fonts)
    options = {"pdf_tags": True, "stylesheets": [faces]}

    def lay_out(root: HtmlElement) -> Any:
        text = lxml.html.tostring(root, encoding="unicode", doctype="<!DOCTYPE html>")
        return weasyprint.HTML(string=text, url_fetcher=fetcher).render(font_config=fonts, **options)

    with _fixed_time():
        is_summary = document.look.layout == "summary"
        laid_out = _on_one_page(document, lay_out, notices) if is_summary else _without_gaps(document, lay_out)
        written: bytes = laid_out.write_pdf(**options)
    if missing := _without_glyph(document):
        shown = listing(f"{character} (U+{ord(character):04X})" for character in missing)
        notices.append(f"the report's fonts have no glyph for {shown}; check the PDF, or replace these characters")
    return written


def _on_one_page(document: Document, lay_out: Callable[[HtmlElement], Any], notices: list[str]) -> Any:
    for scale in _SUMMARY_SCALES:
        laid_out = lay_out(_for_print(document, scale))
        if len(laid_out.pages) == 1:
            return laid_out
    notices.append("the summary does not fit on one page; use fewer analyses or shorter titles, or the layout 'full'")
    return lay_out(_for_print(document))


def _without_gaps(document: Document, lay_out: Callable[[HtmlElement], Any]) -> Any:
    root = _for_print(document)
    floats.name_blocks(root)
    laid_out = lay_out(root)
    for _ in range(_MOST_MOVES):
        if not floats.close_first_gap(root, [page.anchors for page in laid_out.pages], document.look):
            break
        laid_out = lay_out(root)
    return laid_out


@contextmanager
def _fixed_time() -> Iterator[None]:
    """Font subsets carry the time at which they were made, unless this variable gives another."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    try:
        yield
    finally:
        del os.environ["SOURCE_DATE_EPOCH"]
        os.environ.update({} if before is None else {"SOURCE_DATE_EPOCH": before})


def _for_print(document: Document, scale: float = 1) -> HtmlElement:
    """Plots become images, because only those carry their alternative text into the PDF's tags."""
    root = deepcopy(document.root)
    if scale != 1:
        root.set("style", f"font-size: {document.look.font_size * scale:.2f}pt")
    _guide_line_breaks(root)
    for placeholder in root.xpath("//*[@data-plot]"):
        plot = document.plots[placeholder.get("data-plot")]
        source = "data:image/svg+xml;base64," + base64.b64encode(plot.saved("svg")).decode()
        lxml.html.etree.SubElement(
            placeholder, "img", src=source, alt=plot.alt, style=f"width: {plot.inches[0] * scale:.3f}in"
        )
    return root


def _guide_line_breaks(root: HtmlElement) -> None:
    """Sets apart what would be broken badly.

    Pango breaks after the point of `.05`. WeasyPrint leaves a text's first word alone on its line if all of the text
    fits there but its last space.
    """
    for element, side in list(texts(root.body)):
        first, *rest = _BARE_DECIMAL_OR_LAST_SPACE.split(getattr(element, side))
        if not rest or element.tag == "style":
            continue
        setattr(element, side, first)
        parent = element if side == "text" else element.getparent()
        position = 0 if side == "text" else parent.index(element) + 1
        for offset, (piece, tail) in enumerate(zip(rest[::2], rest[1::2], strict=True)):
            span = root.makeelement("bdi" if piece == " " else "nobr")  # tags that no stylesheet of ours names
            span.text, span.tail = piece, tail
            parent.insert(position + offset, span)


def _font_faces() -> str:
    return "".join(
        f"@font-face {{font-family: '{family}'; src: url({_FONT_SCHEME}{name}); "
        f"font-style: {('normal', 'italic')[face % 2]}; font-weight: {('normal', 'bold')[face // 2]}}}"
        for family, names in FONT_FILES.items()
        for face, name in enumerate(names)
    )


def _fetcher() -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    fonts = {_FONT_SCHEME + name: font_path(name) for names in FONT_FILES.values() for name in names}

    class Fetcher(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            return URLFetcherResponse(url, fonts[url].read_bytes()) if url in fonts else super().fetch(url, headers)

    return Fetcher(allowed_protocols=("data",), allow_redirects=False)


def _without_glyph(document: Document) -> list[str]:
    from matplotlib.ft2font import FT2Font

    unusual = {character for character in document.root.body.text_content() if not character.isascii()}
    for family in document.look.fonts:
        font = FT2Font(str(font_path(FONT_FILES[family][0])))
        unusual = {character for character in unusual if not font.get_char_index(ord(character))}
    return sorted(character for character in unusual if unicodedata.category(character) not in ("Cf", "Zs"))
