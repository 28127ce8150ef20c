"""kombu's filesystem transport, made to survive a lost folder and half-written files.

kombu creates its files under their final names, so a kill or a power cut can leave a file empty,
and kombu then fails on that file at every start. Here the exchanges are kept in memory, since each
process declares the same ones. An unreadable message is dropped, and the worker's next sweep sends
another.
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
        """Take a queue's oldest message.

        kombu's own method would move each message through the system's temporary folder.
        """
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
