"""The pieces of Word's XML for which python-docx has no interface."""

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.text.paragraph import Paragraph
from docx.text.run import Run


def element(tag: str, *children: Any, **attributes: object) -> Any:
    made = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})
    made.extend(children)
    return made


def rule(side: str, eighths_of_a_point: int, colour: str = "555555", space: int = 0) -> Any:
    return element(side, val="single", sz=eighths_of_a_point, space=space, color=colour)


def shading(colour: str) -> Any:
    return element("shd", val="clear", color="auto", fill=colour)


def add_field(paragraph: Paragraph, instruction: str, text: str) -> Run:
    """Word works the text out again when the author updates the fields."""
    for part in ("begin", instruction, "separate"):
        piece = element("instrText") if part is instruction else element("fldChar", fldCharType=part)
        piece.text = part if part is instruction else None
        paragraph.add_run().element.append(piece)
    shown = paragraph.add_run(text)
    paragraph.add_run().element.append(element("fldChar", fldCharType="end"))
    return shown
