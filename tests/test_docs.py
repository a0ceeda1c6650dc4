"""The manual against the product."""

import re
import runpy
from pathlib import Path

import pytest
import yaml

import reportgen
from reportgen.resources import EXAMPLES

ROOT = Path(__file__).parent.parent
PAGES = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
SPECS = [
    block for text in PAGES.values() for block in re.findall(r"(?s)```yaml\n(.*?)```", text) if "analyses" in block
]


@pytest.mark.parametrize("text", SPECS, ids=range(len(SPECS)))
def test_each_spec_in_the_docs_runs(text):
    assert reportgen.compute(yaml.safe_load(text)).to_dict()["recommendation"]["n_required"] > 0


def test_the_key_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "write_key_reference.py"))
    assert PAGES[ROOT / "docs" / "keys.md"] == script["text"]()


def test_every_example_and_warning_is_listed():
    source = (ROOT / "reportgen" / "planning" / "cautions.py").read_text("utf-8")
    names = [*re.findall(r'_warning\(\s*"(\w+)"', source), *(path.stem for path in EXAMPLES.glob("*.yaml"))]
    assert [name for name in names if not any(f"`{name}`" in text for text in PAGES.values())] == []


def test_links_lead_somewhere():
    links = [path.parent / link for path, text in PAGES.items() for link in re.findall(r"\]\(([^):#]+)[#)]", text)]
    assert links and [link for link in links if not link.exists()] == []
