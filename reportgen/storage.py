"""Writing a report's files so that they are all replaced, or none is."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import Place, mistake


def store(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Everything is written beside its place first, so a full disk is met before any file is replaced."""
    paths = [folder / name for name in files]
    missing = sorted({parent for path in paths for parent in path.parents if not os.path.lexists(parent)})
    try:
        if blocked := [path for path in paths if path.is_dir()]:
            raise mistake(
                Place(str(blocked[0])),
                "a folder stands where this file should go; move it, or choose another output folder",
            )
        for parent in missing:
            parent.mkdir(exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".staging-", dir=folder))
        try:
            for number, content in enumerate(files.values()):
                with (staging / f"new-{number}").open("wb") as file:
                    file.write(content)
            with _uninterrupted():
                _swap(staging, paths)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except BaseException as error:
        for parent in reversed(missing):
            with suppress(OSError):
                parent.rmdir()
        if isinstance(error, OSError):
            message = (
                f"the report cannot be written here ({error.strerror or error}); "
                "free some space, close its files, or choose another output folder"
            )
            raise mistake(Place(str(folder)), message) from None
        raise
    return paths


def left_behind(folder: Path, files: Mapping[str, bytes], results: str, documents: Iterable[str]) -> list[str]:
    """A notice for each document that will not be replaced although the results change. It is not ours to remove."""
    with suppress(OSError):
        if (folder / results).read_bytes() != files[results]:
            stale = [folder / name for name in documents if name not in files and (folder / name).exists()]
            return [f"{path} shows earlier results; build that format again, or delete the file" for path in stale]
    return []


def _swap(staging: Path, paths: list[Path]) -> None:
    """One file can still refuse, as a document that is open in Word does; the others are then put back."""
    replaced: list[tuple[Path, Path | None]] = []
    try:
        for number, path in enumerate(paths):
            earlier = _kept(path, staging / f"old-{number}")
            (staging / f"new-{number}").replace(path)
            replaced.append((path, earlier))
    except BaseException:
        for path, earlier in replaced:
            if earlier:
                earlier.replace(path)
            else:
                path.unlink()
        raise


def _kept(path: Path, copy: Path) -> Path | None:
    if not path.exists():
        return None
    try:
        copy.hardlink_to(path)
    except OSError:
        shutil.copy2(path, copy)
    return copy


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Holds back Ctrl-C and a request to terminate until the block has ended."""
    caught: list[int] = []
    held = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda received, _: caught.append(received)) for number in held}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
