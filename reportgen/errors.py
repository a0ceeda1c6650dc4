"""Mistakes in the user's input, and where they are."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

_MOST_SHOWN = 50


class Place(NamedTuple):
    source: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.source}:{self.line}" if self.line else self.source


class Problem(NamedTuple):
    place: Place
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


class SpecError(ValueError):
    """Bad input. The message has one `file:line: what is wrong, and a fix` for each mistake."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*dict.fromkeys(problems))

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.args[:_MOST_SHOWN]]
        if len(self.args) > _MOST_SHOWN:
            lines.append(f"... and {len(self.args) - _MOST_SHOWN:,} more")
        return "\n".join(lines)


def mistake(place: Place, message: str) -> SpecError:
    return SpecError(Problem(place, message))


class Problems:
    """Gathers mistakes, so that one run reports them all."""

    def __init__(self) -> None:
        self._found: list[Problem] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, place: Place, message: str) -> None:
        self._found.append(Problem(place, message))

    @contextmanager
    def gather(self) -> Iterator[None]:
        try:
            yield
        except SpecError as error:
            self._found.extend(error.args)

    def raise_any(self) -> None:
        if self._found:
            raise SpecError(*sorted(self._found, key=lambda problem: problem.place))


def closest(word: str, choices: Iterable[str]) -> str | None:
    from difflib import get_close_matches  # slow to import, and only mistakes need it

    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=0.6)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The fix for a name that is not among the choices."""
    choices = list(choices)
    if match := closest(word, choices):
        return f"did you mean '{match}'?"
    return f"use one of {listing(choices, most=20)}" if choices else "remove it"


def listing(names: Iterable[object], most: int = 8) -> str:
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest
