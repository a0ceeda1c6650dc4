"""The command line. Each command imports what it needs, so that none waits for another's libraries."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from .. import formats
from ..errors import Place, SpecError, mistake, suggestion
from ..resources import EXAMPLES, VERSION
from .terminal import BAD_INPUT, progress_bar, say, set_up_streams, warn

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Specs = Annotated[
    list[Path],
    typer.Argument(metavar="SPEC_OR_FOLDER...", help="Spec files, or folders that hold them.", readable=False),
]
Output = Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder of the reports.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"reportgen {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Sample-size justifications for factor analysis and structural equation models, from one YAML spec."""


def _examples() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.yaml"))


@app.command()
def init(
    example: Annotated[str, typer.Argument(help=f"One of {', '.join(_examples())}.")] = "abc-q",
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The file to write.")] = Path(
        "study.yaml"
    ),
) -> None:
    """Write a commented starter spec. Never overwrites."""
    name = example.lower().removesuffix(".yaml").replace("_", "-")
    if name not in _examples():
        raise mistake(Place("init"), f"there is no example named '{example}'; {suggestion(example, _examples())}")
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        with output.open("xb") as file:
            file.write((EXAMPLES / f"{name}.yaml").read_bytes())
    except OSError as error:
        cause = "this already exists" if os.path.lexists(output) else f"this cannot be written ({error.strerror})"
        raise mistake(Place(str(output)), f"{cause}; name another file with -o") from None
    print(output)
    say(f"Edit it, then run: reportgen build {output}")


@app.command()
def build(
    specs: Specs,
    output: Output = Path("output"),
    format_names: Annotated[
        list[str] | None,
        typer.Option(
            "-f",
            "--formats",
            metavar="LIST",
            help=f"Any of {','.join(formats.NAMES)}, or all.  [default: {','.join(formats.DEFAULT)}]",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("-j", "--jobs", min=1, metavar="N", help="Specs to build at once.  [default: one for each core]"),
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 if there is a warning.")] = False,
) -> None:
    """Write each spec's report, and always its results.json."""
    from .building import build_all

    raise typer.Exit(build_all(specs, output, formats.chosen(format_names or formats.DEFAULT), jobs, strict))


@app.command()
def compute(
    spec: Annotated[Path, typer.Argument(help="A spec file.", readable=False)], as_json: AsJson = False
) -> None:
    """Print a spec's results. Writes nothing."""
    from .. import pipeline
    from .printing import results_text

    with progress_bar() as progress:
        results = pipeline.compute(spec, progress)
    print(results.to_json() if as_json else results_text(results.record), end="")
    for warning in results.record["warnings"]:
        warn(spec, warning["message"])


@app.command()
def check(specs: Specs, output: Output = Path("output")) -> None:
    """Compute again, and name what differs from the stored results.json."""
    from .checking import check_all

    raise typer.Exit(check_all(specs, output))


@app.command()
def df(
    file: Annotated[Path, typer.Argument(help="A spec, or a file of lavaan syntax.", readable=False)],
    as_json: AsJson = False,
) -> None:
    """Print the degrees of freedom of each model, and how they were counted."""
    from .. import pipeline
    from .printing import models_text

    models = {name: model.to_dict() for name, model in pipeline.models_in(file).items()}
    shown = models if len(models) > 1 else next(iter(models.values()))
    print(json.dumps(shown, indent=1, ensure_ascii=False) if as_json else models_text(models))


@app.command()
def schema() -> None:
    """Print the spec's JSON Schema, for editors."""
    from ..methods import FIELDS
    from ..spec.schema import json_schema

    print(json.dumps(json_schema(FIELDS), indent=1, ensure_ascii=False))


def main() -> None:
    # The matrices are small, so threads would only cost time, and compete with the other specs of a batch.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    set_up_streams()
    try:
        app(prog_name="reportgen")
    except SpecError as error:
        say(str(error))
        sys.exit(BAD_INPUT)
