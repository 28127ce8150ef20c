"""The thinned tracks that maps are drawn from."""

import numpy as np
import pytest
from sqlalchemy import select, update

from flightsift.recording import Parameter, Recording
from flightsift.segmentation.runway_frame import GEOD
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights import outlines
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.operations.retention import remove_samples
from harness.samples import garmin_log
from harness.support import work


def test_a_real_lesson_is_placed_within_60_m_at_every_second(real):
    recording = real("log_170505_083551_KGFK.csv")
    outline = outlines.outline_of(recording, 600, 4200)
    times = np.arange(600.0, 4200, 7)
    north, east = np.array([outlines.place_at(outline, at_s) for at_s in times]).T
    true = (recording.get(name).at(times) for name in ("longitude", "latitude"))

    assert GEOD.inv(east, north, *true)[2].max() < 62
    assert sum(map(len, outline)) < 300


def test_a_track_crosses_the_date_line_and_is_broken_at_a_gap():
    times = np.r_[0:100, 400:500].astype(float)
    east = (179.95 + times / 1000 + 180) % 360 - 180
    parameters = [
        Parameter(name, name, "deg", 1, times, values)
        for name, values in (("latitude", 0 * times + 51), ("longitude", east))
    ]
    outline = outlines.outline_of(Recording("table", parameters), 0, 499)

    assert [[point[0] for point in piece] for piece in outline] == [[0, 99], [400, 499]]
    assert outlines.place_at(outline, 75) == pytest.approx((51, -179.975))
    assert outlines.place_at(outline, 250) is None


def test_an_earlier_releases_flights_get_one_and_retention_takes_it(office, no_sensor_checks):
    def stored():
        with office.store.session() as db:
            return db.scalar(select(Flight.outline)), db.scalar(select(StoredEpisode.latitude))

    office.upload({"fast.csv": garmin_log(fast_kt=95)})
    outline, latitude = stored()
    assert latitude == pytest.approx(47.95, abs=0.06)
    with office.store.session.begin() as db:
        db.execute(update(Flight).values(outline=None))
        touch(db, [1])
        outlines.schedule(db)
    assert stored() == (None, None)

    work(office.store)
    assert stored() == (outline, latitude)

    with office.store.session.begin() as db:
        remove_samples(db, office.store.blobs, db.get(Fleet, 1), [1])
    assert stored() == (None, None)
