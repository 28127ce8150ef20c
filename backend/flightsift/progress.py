"""The interface through which long work reports its progress."""

from collections.abc import Collection, Iterator
from typing import TypeVar

ItemT = TypeVar("ItemT")


class Meter:
    """A progress meter that shows nothing. The command line has a subclass that draws bars."""

    def show(self, step: str, done: float, total: float) -> None:
        """Report that `done` of a step's `total` is finished.

        The step ends when the two are equal.
        """

    def each(self, items: Collection[ItemT], step: str) -> Iterator[ItemT]:
        """Yield the items, reporting progress through them as the named step."""
        for done, item in enumerate(items):
            self.show(step, done, len(items))
            yield item
        self.show(step, len(items), len(items))


SILENT = Meter()
