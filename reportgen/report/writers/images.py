"""Each figure as SVG, PDF and PNG, named by its number in the report."""

from string import ascii_lowercase

from ..document import Document


def write(document: Document) -> dict[str, bytes]:
    files = {}
    for number, figure in enumerate(document.root.iter("figure"), 1):
        panels = figure.xpath(".//@data-plot")
        for letter, panel in zip(ascii_lowercase if len(panels) > 1 else [""], panels, strict=False):
            for kind in ("svg", "pdf", "png"):
                files[f"figures/figure-{number}{letter}.{kind}"] = document.plots[panel].saved(kind)
    return files
