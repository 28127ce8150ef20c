from fastapi import APIRouter
from flightsift.server.detectors.toy.models import TopSpeedRow
from sqlalchemy import select

from flightsift.server.core.accounts.rules import READERS, Rule, allow
from flightsift.server.core.web import Db

router = APIRouter(tags=["toy"])
allow(Rule(READERS), "GET", "~/top-speeds")


@router.get("/top-speeds")
def list_ranks(db: Db) -> dict[int, int | None]:
    return {row.flight_id: row.faster_flights for row in db.scalars(select(TopSpeedRow))}
