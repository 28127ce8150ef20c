"""Say in one sentence, in aviation units, how an approach differed from its peers."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, log10

import numpy as np

from flightsift.recording import Array
from flightsift.recording.catalogue import CATALOGUE, Kind
from flightsift.recording.wording import format_amount, plain_label
from flightsift.segmentation.window import WINDOW_S

_MOST_CLAUSES = 3

# What to say when a parameter is above its peers, and when it is below.
_WORDS = {
    "height": ("{amount} higher", "{amount} lower"),
    "airspeed": ("{amount} faster", "{amount} slower"),
    "ground_speed": ("{amount} faster over the ground", "{amount} slower over the ground"),
    "vertical_speed": ("vertical speed {amount} higher", "sinking {amount} faster"),
    "pitch": ("nose {amount} higher", "nose {amount} lower"),
    "roll": ("banked {amount} more to the right", "banked {amount} more to the left"),
    "flap_counts": ("more flap", "less flap"),
    "airbrake": ("more airbrake", "less airbrake"),
}
_STATES = {"gear_down": ("gear down", "gear not down")}
_FLOWN = {
    "height",
    "airspeed",
    "vertical_speed",
    "flap_counts",
    "gear_down",
    "airbrake",
    "rpm",
    "n1",
}
# A pilot's term for a deviation, by parameter, direction, and whether it is after take-off.
_PLAINER = {
    ("height", "high", False): "High",
    ("height", "low", False): "Low",
    ("vertical_speed", "low", False): "High sink rate",
    ("vertical_speed", "low", True): "Poor climb",
}


@dataclass(frozen=True)
class Deviation:
    """How one parameter differed from the normal peers.

    `amount` is the mean gap, in the parameter's unit, over the stretch where the gap is most
    marked. That stretch runs from `start_s` to `end_s`, counted from touchdown or lift-off. A gap
    is `unsteady` if it swings to both sides, so that no single stretch holds much of the gap.

    In the published method, `distance` is the mean gap over the window in standard deviations.
    `salience` is that gap as a multiple of the normal peers' own gaps, which is fairer to
    parameters such as height that change a lot in every approach.

    In the method by views, `distance` and `salience` are the parameter's highest LOF. `flown` is
    the parameter's mean in the stretch, and `heights_ft` are the heights at the stretch's ends. A
    `sudden` amount is measured from the parameter's own level. `weight` means the same as in a
    finding. The deviation ranks at `place` out of `among` windows compared.
    """

    name: str
    source: str
    distance: float
    salience: float
    amount: float
    start_s: float
    end_s: float
    unsteady: bool
    sudden: bool = False
    flown: float | None = None
    heights_ft: Sequence[float] | None = None
    weight: float = 0.0
    of_a_system: bool = False
    place: int = 0
    among: int = 0


def marked_stretch(gap: Array) -> slice:
    """Find the seconds in which a parameter's gap from its peers is most marked.

    This is the stretch with the greatest total excess over half the peak gap, on one side of zero.
    """
    best, stretch = -np.inf, slice(0, len(gap))
    half_peak = max(0.5 * np.percentile(np.abs(gap), 97), 1e-3)
    for signed in (gap, -gap):
        running = np.concatenate([[0.0], np.cumsum(signed - half_peak)])
        gain = running - np.minimum.accumulate(running)
        end = int(gain.argmax())
        if end and gain[end] > best:
            best, stretch = gain[end], slice(int(running[:end].argmin()), end)
    return stretch


def headline(deviations: Sequence[Deviation]) -> list[Deviation]:
    """Choose up to three deviations for a finding's sentence, at most one per parameter family.

    A parameter that the pilot controls comes before its effects, if nearly as large: idle power
    explains cool exhausts better than the exhausts do.
    """

    def weight(deviation: Deviation) -> float:
        return deviation.salience * (1.5 if CATALOGUE[deviation.name].family in _FLOWN else 1)

    ranked = sorted(deviations, key=weight, reverse=True)
    chosen: dict[str, Deviation] = {}
    for deviation in ranked:
        quantity = CATALOGUE[deviation.name]
        telling = abs(deviation.amount) >= quantity.noticeable
        if deviation.unsteady:
            telling = telling and deviation.salience >= 1.5
        if telling and weight(deviation) >= 0.4 * weight(ranked[0]):
            first = chosen.setdefault(quantity.family, deviation)
            if quantity.family not in _FLOWN and deviation.distance > first.distance:
                chosen[quantity.family] = deviation  # the worst cylinder speaks for the others
    return list(chosen.values())[:_MOST_CLAUSES]


def summarise(deviations: Sequence[Deviation], names: Sequence[str]) -> str:
    """Describe how a window differed from its peers, in one sentence with a clause per deviation.

    `names` are all the parameters that were compared.
    """
    if not deviations:
        return "Many small differences from peers, none large by itself."
    first = describe(deviations[0], names, name_peers=True)
    sentence = "; ".join([first, *_later_clauses(deviations, names, "meanwhile ")])
    return f"{sentence[0].upper()}{sentence[1:]}."


def sequel(deviations: Sequence[Deviation], names: Sequence[str]) -> str:
    """Describe all deviations but the first, for a sentence that another finding has begun.

    The result is empty if there is only one deviation.
    """
    return f"{'; '.join(_later_clauses(deviations, names, ''))}." if deviations[1:] else ""


def _later_clauses(
    deviations: Sequence[Deviation], names: Sequence[str], opening: str
) -> list[str]:
    """Word all deviations but the first. Deviations simultaneous with the first share a clause."""
    first, *others = deviations
    together = [each for each in others if _is_timed(each) and _period(each) == _period(first)]
    shared = " and ".join(describe(each, names, timed=False) for each in together)
    apart = [describe(each, names) for each in others if each not in together]
    return [opening + shared] * bool(together) + apart


def _is_timed(deviation: Deviation) -> bool:
    """Whether a deviation's clause gives a time. The published method cannot time a swing."""
    is_switch = CATALOGUE[deviation.name].kind is Kind.DISCRETE
    return is_switch or not deviation.unsteady or deviation.flown is not None


def describe(
    deviation: Deviation, names: Sequence[str], name_peers: bool = False, timed: bool = True
) -> str:
    """Word one deviation as a clause, such as "24 kt faster in the last 60 s"."""
    quantity = CATALOGUE[deviation.name]
    label = plain_label(quantity, names)
    label = label[0].lower() + label[1:]
    than = " than peers" if name_peers else ""
    when = f" {_when(deviation)}" if timed and _is_timed(deviation) else ""
    if quantity.kind is Kind.DISCRETE:
        unlike = ", unlike peers" if name_peers else ""
        return f"{_state(deviation, label)}{when}{unlike}"
    when += _heights(deviation) if name_peers else ""
    if deviation.unsteady:
        return f"{label} less steady{than}{when}"
    amount = format_amount(deviation.amount, quantity.unit)
    size = "" if quantity.unit == "counts" else f" {amount}"
    if deviation.sudden:
        return f"{label} suddenly {'down' if deviation.amount < 0 else 'up'}{size}{when}"
    words = _WORDS.get(quantity.name, (f"{label}{size} higher", f"{label}{size} lower"))
    if quantity.name == "roll" and deviation.flown is not None:
        words = ("{amount} more bank", "{amount} less bank")
    what = words[deviation.amount < 0].format(amount=amount)
    return f"{what}{than}{_against(deviation) if name_peers and size else ''}{when}"


def kind_of(deviation: Deviation) -> str:
    """Name the category of a deviation, such as "Airspeed high on approach"."""
    way = "unsteady" if deviation.unsteady else "low" if deviation.amount < 0 else "high"
    when = "after take-off" if deviation.end_s > 0 else "on approach"
    quantity = CATALOGUE[deviation.name]
    what = f"{quantity.label} {way}"
    if quantity.kind is Kind.DISCRETE:
        state = _state(deviation, quantity.label)
        what = state[0].upper() + state[1:]
    return f"{_PLAINER.get((deviation.name, way, deviation.end_s > 0), what)} {when}"


def _state(deviation: Deviation, label: str) -> str:
    """Say how a switch stood, such as "gear not down"."""
    return _STATES.get(deviation.name, (f"{label} on", f"{label} off"))[deviation.amount < 0]


def _against(deviation: Deviation) -> str:
    if deviation.flown is None:
        return ""
    decimals = min(2, 1 - floor(log10(abs(deviation.amount) or 1)))
    values = deviation.flown, deviation.flown - deviation.amount
    mine, theirs = (f"{round(value, decimals) + 0:,g}" for value in values)
    return f" ({mine} against {theirs})"


def _heights(deviation: Deviation) -> str:
    if deviation.heights_ft is None or deviation.name == "height":
        return ""
    first, last = (max(round(feet, -1), 0) + 0 for feet in deviation.heights_ft)
    if deviation.end_s - deviation.start_s > 120:
        return ""
    if abs(first - last) <= 100:
        return f", at {round((first + last) / 2, -1):,.0f} ft"
    return f", from {first:,.0f} " + (f"to {last:,.0f} ft" if last > 30 else "ft down")


def _period(deviation: Deviation) -> tuple[int, int]:
    """Return a deviation's start and end as a sentence gives them, to the nearest 5 s."""
    start, end = (5 * round(time / 5) for time in (deviation.start_s, deviation.end_s))
    if deviation.end_s > 0:
        return (start, end) if start > 0 else (0, max(end, 5))
    if -start >= WINDOW_S - 10 and end >= -10:
        return -WINDOW_S, 0
    return (min(start, -5), 0) if end >= -5 else (start, end)


def _when(deviation: Deviation) -> str:
    start, end = _period(deviation)
    if start == 0:
        return f"in the first {end} s after lift-off"
    if end == 0:
        whole = start == -WINDOW_S
        return f"throughout the last {WINDOW_S // 60} min" if whole else f"in the last {-start} s"
    seconds = f"{abs(end)} s" if start == end else f"from {abs(start)} to {abs(end)} s"
    return f"{seconds} {'after lift-off' if end > 0 else 'before touchdown'}"
