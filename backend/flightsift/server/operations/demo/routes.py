"""Remove the demo."""

from fastapi import APIRouter

from flightsift.server.core.web import BlobStore, Db
from flightsift.server.operations.demo import service

router = APIRouter(tags=["demo"])


@router.delete("/demo", status_code=204)
def remove_demo(db: Db, blobs: BlobStore) -> None:
    """Delete everything simulated. Real flights are untouched, and the demo does not return."""
    service.remove(db, blobs)
