"""Estimate a recording's flight path from all its witnesses."""

from functools import lru_cache

from flightsift.recording import Mask, Parameter, Recording
from flightsift.recording.catalogue import ENGINES
from flightsift.recording.cleaning import runs
from flightsift.recording.tracks import OWN_SENSORS
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation.airports import Airports, bundled_airports
from flightsift.segmentation.altitudes import ALTITUDES
from flightsift.segmentation.model import FINAL_STOP_S
from flightsift.segmentation.path.approaches import find_contacts
from flightsift.segmentation.path.contacts import Contact, Evidence
from flightsift.segmentation.path.descents import anchors, find_bottoms
from flightsift.segmentation.path.model import FlightPath
from flightsift.segmentation.path.motion import Motion, motion_of
from flightsift.segmentation.path.offsets import learn_offset
from flightsift.segmentation.path.places import Places
from flightsift.segmentation.path.states import find_ground
from flightsift.segmentation.path.surface import surface_under

# The parameters that the path is estimated from. Whoever loads fewer gets a poorer path.
WITNESSES = (
    *("latitude", "longitude", "gps_fix", "ground_speed", *OWN_SENSORS),
    *(*ALTITUDES, "height_terrain", "height_aerodrome", "altimeter_setting"),
    *("on_ground", "main_gear_left_unloaded", "main_gear_right_unloaded"),
    *("heading", "heading_true", "magnetic_variation"),
    *(f"{stem}_{engine}" for stem in ("rpm", "n1") for engine in ENGINES),
)


def flight_path(recording: Recording, airports: Airports | None = None) -> FlightPath:
    """Return a recording's flight path. The latest is remembered, since many steps ask for it."""
    witnesses = tuple(p for p in recording.parameters if p.name in WITNESSES)
    if known := next((p.path for p in witnesses if hasattr(p, "path")), None):
        return known
    return _estimate(witnesses, recording.duration_s, airports or bundled_airports())


@lru_cache(maxsize=2)
def _estimate(
    witnesses: tuple[Parameter, ...], duration_s: float, airports: Airports
) -> FlightPath:
    # A recording with no witness may be loaded empty, and a rate needs two seconds.
    motion = motion_of(Recording("", list(witnesses)), max(int(duration_s), 1) + 1)
    places = Places(motion, airports)
    surface = surface_under(motion.latitude, motion.longitude, airports)
    down, by_switch = find_ground(motion, surface, learn_offset(motion, []))
    bottoms = find_bottoms(places, down)
    offset = learn_offset(motion, list(anchors(places, down, bottoms)))
    contacts = find_contacts(Evidence(places, down, by_switch, *offset), bottoms)
    touched = down.copy()
    for contact in contacts:
        touched[contact.down : contact.up] |= not contact.approach.estimated
    if (touched != down).any():  # each touch-and-go shows the offset again
        offset = learn_offset(motion, list(anchors(places, touched, bottoms)))
    return FlightPath(
        **vars(motion),
        offset_ft=offset[0],
        offset_error_ft=offset[1],
        on_ground=_on_ground(motion, down, contacts),
        surface=surface,
        contacts=contacts,
    )


def _on_ground(motion: Motion, down: Mask, contacts: list[Contact]) -> Mask:
    """Return the seconds on the ground, with each gap decided.

    A gap counts as flown only if a flight clearly continues across it, or into an approach.
    """
    ground = down.copy()
    for start, end in runs(~motion.seen):
        flown = start > 0 and end < len(motion) and not (down[start - 1] or down[end])
        if flown and end - start > FINAL_STOP_S:
            knots = motion.metres_between(start - 1, end) / (end - start) * KNOTS_PER_METRE_PER_S
            flown = 1 / 2 < knots / motion.speed_kt[[start - 1, end]].max() < 2
        ground[start:end] = not flown
    for contact in contacts:
        ground[contact.last : contact.down] = False
        ground[contact.down : contact.up] = True
        ground[contact.up : contact.next] = False
    return ground
