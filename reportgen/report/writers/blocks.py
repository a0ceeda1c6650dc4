"""A document's tree as a flat run of blocks, for the formats that have no nesting of their own."""

from collections.abc import Iterator
from copy import deepcopy

from lxml.html import HtmlElement

_BLOCKS = {"p", "h1", "h2", "h3", "h4", "h5", "h6", "pre", "ul", "ol", "blockquote", "table", "figure"}
_WRAPPERS = {"main", "header", "footer", "section", "article", "aside", "nav", "address", "div", "dl", "dt", "dd"}
_UNSEEN = {"style", "hr"}


def blocks(parent: HtmlElement) -> Iterator[HtmlElement]:
    """Wrappers are opened, and loose text becomes a paragraph."""
    loose = _paragraph(parent, parent.text)
    for child in parent:
        if child.tag in _BLOCKS | _WRAPPERS | _UNSEEN:
            yield from _unless_empty(loose)
            yield from blocks(child) if child.tag in _WRAPPERS else [child] * (child.tag in _BLOCKS)
            loose = _paragraph(parent, child.tail)
        else:
            loose.append(deepcopy(child))
    yield from _unless_empty(loose)


def table_rows(table: HtmlElement) -> list[list[HtmlElement]]:
    return [cells for row in table.iter("tr") if (cells := row.xpath("th | td"))]


def _paragraph(parent: HtmlElement, text: str | None) -> HtmlElement:
    paragraph = parent.makeelement("p")
    paragraph.text = text
    return paragraph


def _unless_empty(paragraph: HtmlElement) -> list[HtmlElement]:
    return [paragraph] if len(paragraph) or (paragraph.text or "").strip() else []
