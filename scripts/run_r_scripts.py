"""Writes the R script of each spec, runs it, and exits with 1 if any stops.

    python scripts/run_r_scripts.py [SPEC...]

Without arguments it runs every example. Needs Rscript, and lavaan for the specs that fit a model.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import reportgen
from reportgen.report import r_script
from reportgen.resources import EXAMPLES


def checks_passed(spec: Path) -> int | None:
    """None for a failure, whose reason goes to standard error."""
    try:
        text = r_script.write(reportgen.compute(spec))
    except reportgen.SpecError as error:
        print(error, file=sys.stderr)
        return None
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "check.R")
        script.write_text(text, encoding="utf-8")
        run = subprocess.run(["Rscript", "--vanilla", script], capture_output=True, text=True, errors="replace")
    if run.returncode:
        print(f"{spec}:\n{run.stdout}{run.stderr}", file=sys.stderr)
        return None
    return sum(line.startswith("  ok ") for line in run.stdout.splitlines())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("specs", nargs="*", type=Path, metavar="SPEC")
    specs = parser.parse_args().specs or sorted(EXAMPLES.glob("*.yaml"))
    if not shutil.which("Rscript"):
        sys.exit("Rscript was not found; install R and its package lavaan")
    counts = [checks_passed(spec) for spec in specs]
    passed = [count for count in counts if count is not None]
    print(f"{len(passed)} of {len(specs)} R scripts agree with the report, in {sum(passed)} checks")
    return int(len(passed) < len(specs))


if __name__ == "__main__":
    sys.exit(main())
