"""How long work tells whoever started it how far it has come."""

from collections.abc import Collection, Iterator
from typing import TypeVar

ItemT = TypeVar("ItemT")


class Meter:
    """This one shows nothing. The command line has one that does."""

    def show(self, step: str, done: float, total: float) -> None:
        """Note that so much of a step is done. The step is over once that is all of it."""

    def each(self, items: Collection[ItemT], step: str) -> Iterator[ItemT]:
        for done, item in enumerate(items):
            self.show(step, done, len(items))
            yield item
        self.show(step, len(items), len(items))


SILENT = Meter()
