"""How a long job tells of its progress, whoever listens."""

from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

T = TypeVar("T")


class Track(Protocol):
    def __call__(self, items: Iterable[T], doing: str, /) -> Iterator[T]:
        """Yield the items, and count them."""


def silently(items: Iterable[T], doing: str, /) -> Iterator[T]:
    return iter(items)
