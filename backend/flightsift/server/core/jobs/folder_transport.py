"""kombu's filesystem transport, made to survive a lost folder and half-written files.

kombu creates its files under their final names, so a kill or a power cut can leave one empty, and
it then fails on that file at every start. Here the exchanges are kept in memory, since each process
declares the same ones, and a message that cannot be read is dropped: the next sweep rings again.
"""

from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import loads


class Channel(filesystem.Channel):
    supports_fanout = False
    get_table = virtual.Channel.get_table

    def _get(self, queue: str) -> Any:
        """kombu's own would move each message through the system's temporary folder."""
        folder = Path(self.data_folder_in)
        folder.mkdir(parents=True, exist_ok=True)
        try:
            message = min(folder.glob(f"*.{queue}.msg"))
            content = message.read_bytes()
            message.unlink()
            return loads(content)
        except (FileNotFoundError, ValueError) as error:
            raise Empty from error


class Transport(filesystem.Transport):
    Channel = Channel
