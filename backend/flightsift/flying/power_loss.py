"""Find engines that lose power in flight, or are throttled back to practise a failure.

Every sign must be confirmed by a second trace, so that a failed sensor is not reported as a failed
engine.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from flightsift.flying.climb_power import falls_in_the_climb
from flightsift.flying.engines import LEVER_DEG, Engine, onset
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import IndexRange, highest, known, lowest, shifted, spells, typical
from flightsift.recording import Array, Mask

# Shares of the flight's highest fuel flow. An idling engine burns more than _STARVED.
_STARVED, _THROTTLE_OPEN = 0.025, 0.5
_CLOSED_INHG, _OPEN_INHG = 15, 18
_NOT_FIRING_C, _COLDER_THAN_IDLE_C = 350, 200


@dataclass(frozen=True)
class PowerLoss:
    """One engine's loss of power, over the samples in `spell`.

    `lost` is the share of power lost, or NaN if no trace says how much. `sign` describes the
    evidence, and is empty if the only evidence is a fall after take-off. `throttled` says that the
    lever came back, or that the traces look like a closed throttle.
    """

    engine: Engine
    spell: IndexRange
    lost: float
    sign: str
    throttled: bool = False


def find_power_losses(engines: list[Engine]) -> list[PowerLoss]:
    """Find every engine's losses of power, in order of time.

    Losses of one engine that overlap or nearly touch are merged.
    """
    found: list[PowerLoss] = []
    for engine in engines:
        others = [each for each in engines if each is not engine]
        losses = [*_stoppages(engine), *_uncommanded_losses(engine)]
        losses += _asymmetric_losses(engine, others)
        losses += [_partial_loss(engine, spell, "") for spell in falls_in_the_climb(engine)]
        found += _merged(losses)
    return sorted(found, key=lambda loss: loss.spell)


def _merged(losses: list[PowerLoss]) -> Iterator[PowerLoss]:
    """Merge losses within 15 s of each other, keeping the details of the first in the list."""
    left = list(losses)
    while left:
        lead = left.pop(0)
        (start, end), reach = lead.spell, 15 * RATE_HZ
        while near := [e for e in left if e.spell[0] < end + reach and e.spell[1] > start - reach]:
            left = [each for each in left if each not in near]
            start = min(start, *(each.spell[0] for each in near))
            end = max(end, *(each.spell[1] for each in near))
        yield replace(lead, spell=(start, end))


def _recent_peak(trace: Array, seconds: int) -> Array:
    """Return, for each sample, the trace's highest value in the preceding `seconds`."""
    size = seconds * RATE_HZ + 1
    return maximum_filter1d(np.nan_to_num(trace, nan=1e-9), size, origin=size // 2).clip(1e-9)


def _falling(trace: Array, share: float) -> Mask:
    return trace < (1 - share) * _recent_peak(trace, 30)


def _partial_loss(engine: Engine, spell: IndexRange, sign: str) -> PowerLoss:
    start, end = spell
    soon = slice(start, min(end, start + 20 * RATE_HZ))
    left = [lowest(t[soon]) / _recent_peak(t, 10)[start] for t in (engine.output, engine.flow)]
    return PowerLoss(engine, spell, 1 - lowest(np.array(left)), sign)


def _stoppages(engine: Engine) -> Iterator[PowerLoss]:
    """Yield the losses in which the engine, or one of its cylinders, stops burning fuel."""
    sampled, exhaust = engine.sampled, engine.exhaust
    starved = engine.flow < _STARVED * highest(engine.flow)
    slowing, cooling = _falling(engine.output, 0.25), _falling(exhaust, 0.2)
    core = engine.trace("n2")
    signs = [
        ("the fuel was cut off", sampled[f"cutoff_{engine.number}"] > 0.5, slowing, None),
        ("the fuel flow stopped", starved, cooling if known(exhaust) else slowing, engine.flow),
        ("the core ran down", core < 0.4 * highest(core), slowing | cooling, core),
    ]
    if engine.is_piston:
        # At idle, the fuel flow falls further than the speed does.
        per_turn = engine.flow / np.maximum(engine.rpm, 1)
        open_per_turn = _THROTTLE_OPEN * highest(engine.flow) / highest(engine.rpm)
        opened = (per_turn > open_per_turn) & (engine.share > 0.25)
        opened = engine.manifold > _OPEN_INHG if known(engine.manifold) else opened
        cold = (opened & (exhaust < _NOT_FIRING_C)) | (exhaust < _COLDER_THAN_IDLE_C)
        several = len(engine.cylinders("egt")) > 1
        dropped = _falling(engine.trace("oil_pressure"), 0.5) | starved | cooling
        signs += [
            ("the exhaust went cold", cold, cooling & (several | slowing), exhaust),
            ("the propeller stopped", engine.rpm < 300, dropped, engine.rpm),
        ]
    for sign, mask, witness, trace in signs:
        for start, end in spells(mask & sampled.airborne, 4, bridged_s=3):
            if witness[start : min(end, start + 20 * RATE_HZ)].any():
                began = start if trace is None else onset(trace, start)
                yield PowerLoss(engine, (began, end), 1.0, sign)
    if engine.is_piston:
        yield from _dead_cylinder(engine)
        yield from _misfiring(engine)


def _dead_cylinder(engine: Engine) -> Iterator[PowerLoss]:
    cylinders = engine.cylinders("egt")
    coldest = np.fmin.reduce(cylinders)
    dead = (coldest < 0.45 * engine.exhaust) & (engine.exhaust > 550) & engine.sampled.airborne
    # As a throttle closes, a probe that always reads low can look dead, so skip low power.
    for start, end in spells(dead & ~(engine.share < 0.4), 10, bridged_s=3):
        began = onset(coldest, start)
        around = slice(began, start + 5 * RATE_HZ)
        slowed = lowest(engine.rpm[around]) / engine.rpm[max(began - 2 * RATE_HZ, 0)]
        # A failing probe drops at once, and the engine does not slow down.
        if slowed < 0.96 and start - began >= 2 * RATE_HZ:
            yield PowerLoss(engine, (began, end), 1 / len(cylinders), "a cylinder stopped firing")


def _misfiring(engine: Engine) -> Iterator[PowerLoss]:
    """Yield the losses in which power falls in a way that closing the throttle cannot explain.

    Closing the throttle cuts the fuel flow as the cube of the rpm or faster, and hardly cools the
    exhaust.
    """
    sampled = engine.sampled
    traces = engine.rpm, engine.flow, engine.exhaust, sampled.speed
    rpm, flow, heat, speed = (trace / shifted(trace, -15).clip(1e-9) for trace in traces)
    # An exhaust is still cool for a while after the throttle has been closed and opened again.
    idled = _recent_peak(1 - engine.share, 25) > 0.75
    working = (shifted(engine.share, -15) > 0.4) & ~idled & sampled.airborne
    slowed = (rpm < 0.9) & (flow > rpm**1.5) & (speed > 0.9) & ~(heat > 0.92)
    slowed &= not engine.has_governor
    # Behind a governor, an engine that misfires keeps its speed, its pressure and its fuel flow.
    unmoved = (flow < 1.03) & (engine.manifold > 0.95 * shifted(engine.manifold, -15))
    unmoved &= len(engine.cylinders("egt")) > 1
    cooled = (heat < 0.85) & _cooler_than_rich(engine, heat)
    cooled &= (flow < 0.85) | (rpm < 0.92) | unmoved
    # It takes a fuel flow or a manifold pressure to show that the throttle is still open.
    cooled &= engine.manifold > _CLOSED_INHG if known(engine.manifold) else known(engine.flow)
    for start, _ in spells((slowed | cooled) & working, 4, bridged_s=5):
        sign = "the traces are not those of a closing throttle"
        if min(flow[start], rpm[start]) > 0.92:
            began = onset(engine.exhaust, start)
            spell = began, _recovery(engine, began, start, engine.exhaust)
            yield PowerLoss(engine, spell, np.nan, "every cylinder's exhaust cooled")
        else:
            fallen = engine.flow if flow[start] < min(rpm[start], 0.85) else engine.output
            began = onset(fallen, start)
            yield _partial_loss(engine, (began, _recovery(engine, began, start)), sign)


def _cooler_than_rich(engine: Engine, heat: Array) -> Mask:
    """Mark where the exhaust is cooler than a richer mixture could explain.

    Enriching a lean mixture cools the exhaust too, but only to its take-off temperature.
    """
    sampled = engine.sampled
    rich = typical(engine.exhaust[[sampled.index(at_s + 10) for at_s, _ in sampled.lift_offs]])
    return (heat < 0.75) | (engine.exhaust < 0.88 * rich)


def _recovery(engine: Engine, began: int, fallen: int, *more: Array) -> int:
    traces = (engine.output, engine.flow, *more)
    over = np.all([~(t[fallen:] < 0.9 * t[began]) for t in traces], axis=0)
    return fallen + int(np.argmax(np.append(over | ~engine.sampled.airborne[fallen:], True)))


def _uncommanded_losses(engine: Engine) -> Iterator[PowerLoss]:
    """Yield the losses in which power falls although the power lever has not moved."""
    lever, aloft = engine.lever, engine.sampled.airborne
    flown = lever[aloft & np.isfinite(lever)]
    # Some autothrottles leave the lever in a detent from the climb to the flare.
    if not len(flown) or (np.abs(flown - np.median(flown)) < 0.5).mean() > 0.85:
        return
    pushed = lever - flown.min() + 1
    # An engine is still spooling up for a while after its lever has come back and gone forward.
    pulled = np.maximum(
        _recent_peak(pushed, 35) - pushed, _recent_peak(_recent_peak(pushed, 5) - pushed, 30)
    )
    stays = pulled < LEVER_DEG
    forward = lever > flown.min() + 0.25 * np.ptp(flown)
    witness = _falling(engine.flow, 0.15) if known(engine.flow) else _falling(engine.exhaust, 0.05)
    fell = _falling(engine.output, 0.25) & witness & stays & forward & aloft
    for start, _ in spells(fell, 4):
        began = onset(engine.output, start)
        yield _partial_loss(
            engine, (began, _recovery(engine, began, start)), "the lever had not moved"
        )


def _asymmetric_losses(engine: Engine, others: list[Engine]) -> Iterator[PowerLoss]:
    """Yield the losses in which an engine gives far less power than the other engines.

    The search starts with the take-off run.
    """
    if not others:
        return
    sampled = engine.sampled

    def beside(trace: str) -> Array:
        return np.fmax.reduce([getattr(each, trace) for each in others])

    working = beside("share") > 0.2
    output, flow = (getattr(engine, t) / beside(t).clip(1e-9) for t in ("output", "flow"))
    cooler = engine.exhaust < 0.85 * beside("exhaust")
    if known(flow):
        apart = ((output < 0.72) & (flow < 0.9)) | ((flow < 0.7) & cooler)
    else:
        apart = (output < 0.72) & (cooler | (not known(engine.exhaust)))
    rolling = sampled.phase("takeoff") & (sampled.first("ground_speed", "airspeed") > 50)
    for start, end in spells(apart & working & (sampled.airborne | rolling), 6, bridged_s=20):
        began = onset(np.fmin(output, flow), start)
        part = slice(began, min(end, start + 15 * RATE_HZ))
        if known(engine.lever):
            pulled = beside("lever") - engine.lever
            moved = float(np.ptp(pulled[max(began - 8 * RATE_HZ, 0) : began + 2]))
            throttled = moved > 3 * LEVER_DEG
        else:
            throttled = lowest(engine.manifold[part]) <= _CLOSED_INHG
        lost = 1 - lowest(np.fmin(output, flow)[part])
        sign = "it fell behind the other engine" + "s" * (len(others) > 1)
        yield PowerLoss(engine, (began, end), lost, sign, throttled)
