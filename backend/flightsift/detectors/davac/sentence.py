"""Say how one parameter stopped following another."""

import numpy as np

from flightsift.detectors.shared.whole_flight.excursions import Excursion
from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.scan import Change
from flightsift.recording import Array
from flightsift.recording.wording import format_amount, format_duration


def describe(layout: Layout, cause: int, effect: int, errors: Array) -> str:
    """Return a clause on how an effect followed its cause, from a stretch's scaled `errors`."""
    column = layout.columns[effect]
    label, other = column.label(layout.keys), layout.columns[cause].label(layout.keys, inside=True)
    errors = errors[np.isfinite(errors[:, effect]), effect] * layout.unit_size[effect]
    if not len(errors) or abs(np.median(errors)) <= 0.7 * np.median(np.abs(errors)):
        return f"{label} followed {other} less closely than usual"
    middle = float(np.median(errors))
    side = "higher" if middle > 0 else "lower"
    return f"{label} ran {format_amount(middle, column.unit)} {side} than usual for {other}"


def change_about(layout: Layout, lead: Excursion, changes: list[Change]) -> Change | None:
    """Return the largest change that involves the parameter which raised the alarm.

    Over a long stretch, a few manoeuvres can move other edges more than a small, steady fault does.
    """
    key = layout.keys[lead.column]
    return next((change for change in changes if key in (change.cause, change.effect)), None)


def summarise(layout: Layout, lead: Excursion, changes: list[Change], errors: Array) -> str:
    """Return an alarm's summary, from its `lead` excursion and the flight's scaled `errors`."""
    lasting = format_duration(len(lead.steps) / layout.rate_hz)
    if (told := change_about(layout, lead, changes)) is None:
        label = layout.columns[lead.column].label(layout.keys)
        return f"{label} stopped following the other parameters for {lasting}."
    cause, effect = layout.keys.index(told.cause), layout.keys.index(told.effect)
    if (others := sum(change.cause == told.cause for change in changes)) >= 3:
        # The sentences lead with its effects, but what they have in common is the suspect.
        label = layout.columns[cause].label(layout.keys)
        return f"{label} fell out of step with {others} parameters for {lasting}. {told.sentence}"
    return f"{describe(layout, cause, effect, errors[lead.steps])}, over {lasting}."
