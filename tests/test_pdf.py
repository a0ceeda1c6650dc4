import math
import re

import pypdf
import pytest
from studies import CLOSE_FIT, needs_pango, words

import reportgen
from reportgen.report.writers import pdf
from reportgen.resources import EXAMPLES


@pytest.fixture
def read(built):
    return lambda spec: pypdf.PdfReader(built(spec, "pdf"))


def pieces(page):
    """Each piece of text, with its size and its distance from the left and the bottom edge, in points."""
    found = []

    def visit(text, outer, inner, _, size):
        x, y = (inner[4] * outer[axis] + inner[5] * outer[axis + 2] + outer[axis + 4] for axis in (0, 1))
        found.append((text.strip(), size * math.hypot(*inner[:2]) * math.hypot(*outer[:2]), x, y))

    page.extract_text(visitor_text=visit)
    return [piece for piece in found if piece[0]]


@needs_pango
def test_the_pdf_is_tagged_and_holds_its_fonts(read):
    title = "Étude Ωμέγα Привет"
    file = read(CLOSE_FIT | {"title": title})
    assert [round(side) for side in file.pages[0].mediabox[2:]] == [595, 842]
    assert file.metadata.title == file.outline[0].title == title
    assert "/StructTreeRoot" in file.root_object
    assert title in words(file.pages[0].extract_text())
    assert pieces(file.pages[1])[-1][0] == "2"
    for font in file.pages[0]["/Resources"]["/Font"].values():
        descriptor = font.get_object()["/DescendantFonts"][0].get_object()["/FontDescriptor"]
        assert "/FontFile2" in descriptor and re.search("STIX|DejaVu", descriptor["/FontName"])


@needs_pango
def test_a_long_summary_still_takes_one_page(read):
    analyses = [{"method": "close_fit", "sensitivity": False, "rmsea": 0.06 + step / 1000} for step in range(18)]
    file = read(CLOSE_FIT | {"analyses": analyses, "report": {"layout": "summary", "paper": "letter"}})
    assert len(file.pages) == 1
    assert "References" in file.pages[0].extract_text()


@needs_pango
def test_nih_rules(read):
    file = read(CLOSE_FIT | {"background": "See <https://example.org/a>.", "report": {"layout": "nih"}})
    without_figures = file.pages[-1]  # pypdf places a figure's text within the figure, not on the page
    assert [text for text, _, x, y in pieces(without_figures) if not (36 <= x <= 576 and 36 <= y <= 756)] == []
    for page in file.pages:
        assert list(page.mediabox) == [0, 0, 612, 792]
        assert not page.get("/Annots")
        assert not re.search(r"https?:|www\.", page.extract_text())
        assert [text for text, size, _, _ in pieces(page) if size < 10.99] == []
        assert max(map(len, page.extract_text().splitlines())) <= 15 * 7


@needs_pango
def test_text_fills_the_gap_before_a_tall_figure_and_numbers_stay_whole(read):
    file = read(EXAMPLES / "ri-clpm.yaml")
    for page in file.pages[:-1]:
        assert min(y for _, _, _, y in pieces(page) if y > 60) < 0.4 * 842
        assert not re.search(r" \.\n\d", page.extract_text())


@needs_pango
def test_no_word_is_left_alone_on_a_line(built, tmp_path):
    """Among so many widths, one leaves room for the sentence but not for the space after it."""
    lines = (f'<p style="width: {width}pt">Alone aaa bbb ccc ddd <i>eee</i></p>' for width in range(90, 120))
    block = '{% extends "builtin/report.html" %}{% block closing %}' + "".join(lines) + "{% endblock %}"
    (tmp_path / "report.html").write_text(block)
    file = pypdf.PdfReader(built(CLOSE_FIT | {"report": {"templates": str(tmp_path)}}, "pdf"))
    assert "".join(page.extract_text() for page in file.pages).count("Alone aaa bbb") == 30


@needs_pango
def test_a_missing_glyph_is_a_warning(built):
    with pytest.warns(UserWarning, match=r"no glyph for 漢 \(U\+6F22\)"), pytest.MonkeyPatch.context() as patch:
        patch.setattr("weasyprint.LOGGER.disabled", True)
        built(CLOSE_FIT | {"title": "漢", "report": {"layout": "summary"}}, "pdf")


@pytest.mark.parametrize(("system", "advice"), [("darwin", "brew"), ("win32", "MSYS2"), ("linux", "apt install")])
def test_without_pango_the_other_formats_are_written(tmp_path, monkeypatch, system, advice):
    monkeypatch.setattr(pdf, "_weasyprint", lambda: None)
    monkeypatch.setattr(pdf, "sys", type("System", (), {"platform": system}))
    with pytest.warns(UserWarning, match=advice):
        assert [path.suffix for path in reportgen.build(CLOSE_FIT, tmp_path / "default")] == [".html", ".json"]
    with pytest.raises(reportgen.SpecError, match=advice):
        reportgen.build(CLOSE_FIT, tmp_path / "named", ["pdf", "md"])
    assert list((tmp_path / "named").rglob("*.md"))
