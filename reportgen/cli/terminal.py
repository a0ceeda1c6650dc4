"""Messages and progress, on standard error."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

DONE, FOUND, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def set_up_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def say(message: str) -> None:
    print(message, file=sys.stderr)


def warn(source: Path, message: str) -> None:
    say(f"{source}: warning: {message}")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yields a function that is told what is running, how much is done, and how much there is.

    The bar appears at its first call, and only on a terminal.
    """
    bar: Any = None

    def show(label: str, done: int, total: int) -> None:
        nonlocal bar
        if not sys.stderr.isatty():
            return
        if bar is None:
            from rich import console, progress

            columns = (
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
            )
            bar = stack.enter_context(
                progress.Progress(
                    *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
                )
            )
            bar.add_task(label)
        bar.update(bar.task_ids[0], description=label, completed=done, total=total)

    with ExitStack() as stack:
        yield show
