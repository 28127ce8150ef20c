from flightsift.server.detectors.toy.models import TopSpeedRow
from sqlalchemy import delete, func, select

from flightsift.server.analysis.hooks import HOOKS, Hooks, add_job
from flightsift.server.core.jobs.runner import Handler
from flightsift.server.core.jobs.service import enqueue


def save(db, flight, result):
    db.execute(delete(TopSpeedRow).filter_by(flight_id=flight.id))
    if "knots" in result.report:
        db.add(row := TopSpeedRow(flight_id=flight.id, knots=result.report["knots"]))
        db.flush()
        enqueue(db, "rank_speed", row.id)


def rank(db, _blobs, row_id):
    if row := db.get(TopSpeedRow, row_id):
        row.faster_flights = db.scalar(select(func.count()).where(TopSpeedRow.knots > row.knots))


HOOKS["toy"] = Hooks(on_result=save, derived=[TopSpeedRow])
add_job("rank_speed", Handler(rank), subjects="top_speeds")
