"""Notice files that have arrived in folders. It polls, since network shares send no events."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from flightsift.formats.sources import files_in

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart")
State = tuple[int, int]


class DropFolder:
    def __init__(
        self,
        folders: Sequence[Path],
        settle_s: float,
        find: Callable[[Path], list[Path]] = files_in,
    ) -> None:
        self.folders, self.settle_s, self.find = folders, settle_s, find
        self._since: dict[tuple[Path, State], float] = {}
        self._given: set[tuple[Path, State]] = set()

    def complete(self, now_s: float) -> list[Path]:
        """Return the files whose size and time have not changed for `settle_s`. Each is returned
        only once.
        """
        seen = {}
        for file in (file for folder in self.folders for file in self.find(folder)):
            if not (file.name.startswith((".", "~$")) or file.suffix.lower() in _UNFINISHED):
                with suppress(OSError):
                    about = file.stat()
                    key = file, (about.st_size, about.st_mtime_ns)
                    if about.st_size and not file.is_dir():
                        seen[key] = self._since.get(key, now_s)
        self._since, self._given = seen, self._given & seen.keys()
        ready = [
            k
            for k, since in seen.items()
            if now_s - since >= self.settle_s and k not in self._given
        ]
        self._given.update(ready)
        return [file for file, _ in ready]
