"""Distributions, power, intervals and searches: pure functions over arrays."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
