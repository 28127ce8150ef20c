"""kombu's filesystem transport, made to survive a lost folder and a half-written message.

kombu creates a message's file under its final name and reads it without a lock. An empty file would
stop the worker; a lost message only waits for the next sweep.
"""

from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem


class Channel(filesystem.Channel):
    def _get(self, queue: str) -> Any:
        try:
            return super()._get(queue)
        except FileNotFoundError as error:
            Path(self.data_folder_in).mkdir(parents=True, exist_ok=True)
            raise Empty from error
        except ValueError as error:
            raise Empty from error


class Transport(filesystem.Transport):
    Channel = Channel
