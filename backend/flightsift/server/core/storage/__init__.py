"""The database and the blob store, which together hold everything that Flightsift keeps."""

from sqlalchemy.orm import sessionmaker

from flightsift.server.core.settings import Settings
from flightsift.server.core.storage.blobs import Blobs
from flightsift.server.core.storage.database import make_engine

__all__ = ["Blobs", "Store"]


class Store:
    """One deployment's database and blobs.

    Opening a store migrates nothing: see `schema.migrate`.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.engine = make_engine(settings)
        info = {"settings": settings}
        self.session = sessionmaker(self.engine, expire_on_commit=False, info=info)
        self.blobs = Blobs(settings.blob_url or str(settings.data_dir / "blobs"))

    def close(self) -> None:
        """Close the database's pooled connections."""
        self.engine.dispose()
