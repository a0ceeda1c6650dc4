"""Specs that the tests of several formats share."""

from functools import cache

import pytest

# MacCallum et al. (1996, Table 4) print 214 for close fit at 50 df, which is also the exact value.
CLOSE_FIT = {"model": {"df": 50}, "analyses": [{"method": "close_fit", "sensitivity": False}]}
CLOSE_FIT_YAML = "model: {df: 50}\nanalyses: [{method: close_fit, sensitivity: false}]\n"

MARKUP = '<b>&amp; $x^2$ *a* _b_ [c](d) | `e` {{ 7 * 7 }} "f" \\g'
WITH_MARKUP = {
    "title": MARKUP,
    "authors": [MARKUP],
    "model": {"df": 50},
    "analyses": [
        {"method": "close_fit", "title": MARKUP[:20], "sensitivity": False},
        {"method": "exact_fit", "sensitivity": False},
    ],
}


def words(text):
    return " ".join(text.split())


@cache
def _has_pango():
    try:
        import weasyprint  # noqa: F401
    except OSError:
        return False
    return True


needs_pango = pytest.mark.skipif(not _has_pango(), reason="the PDF needs Pango")
