"""Set a rate after an action against the rate before it, and say what that shows."""

from collections.abc import Sequence
from math import isfinite

from flightsift.server.reporting.actions.schemas import ChangeOut, Outcome, PeriodOut
from flightsift.server.reporting.indicators import statistics
from flightsift.server.reporting.indicators.schemas import MonthOut, SeriesOut
from flightsift.server.reporting.indicators.series import per_thousand
from flightsift.server.reporting.trends.periods import month_number

# It is too early to tell while the rate may have halved, or doubled.
_LARGE = 2


def _period(months: Sequence[MonthOut], effect: float) -> PeriodOut | None:
    if not months:
        return None
    count, monitored = statistics.total([(each.count, each.monitored) for each in months])
    span = {"first_month": months[0].group, "last_month": months[-1].group}
    counts = {"count": count, "monitored": monitored}
    return PeriodOut.model_validate(span | counts | per_thousand(count, monitored, effect))


def _rounded(ratio: float) -> str:
    return f"{ratio:,.{2 if ratio < 2 else 1 if ratio < 10 else 0}f}"


def change_of(series: SeriesOut, done_on: str | None) -> ChangeOut:
    """Compare a rate before and after the day on which an action took effect.

    Whole months are compared, so that no flight's day is revealed.
    """
    if done_on is None:
        return ChangeOut(outcome=Outcome.NOT_DONE, summary="It has not taken effect yet.")
    apart = [(month_number(each.group) - month_number(done_on), each) for each in series.months]
    before, after = (
        _period(
            [m for n, m in apart if 0 < side * n <= statistics.REFERENCE_MONTHS],
            series.design_effect,
        )
        for side in (-1, 1)
    )
    if not (before and after):
        lead, side = ("There is no telling", "before") if after else ("Too early to tell", "after")
        summary = f"{lead}: no {series.per} were monitored in the months {side} it."
        return ChangeOut(outcome=Outcome.TOO_EARLY, summary=summary, before=before, after=after)
    low, high = statistics.ratio_interval(
        (before.count, before.monitored), (after.count, after.monitored), series.design_effect
    )
    if high < 1 or low > 1:
        outcome = Outcome.FELL if high < 1 else Outcome.ROSE
    else:
        outcome = Outcome.UNCHANGED if low > 1 / _LARGE and high < _LARGE else Outcome.TOO_EARLY
    lead = {
        Outcome.FELL: "The rate fell",
        Outcome.ROSE: "The rate rose",
        Outcome.UNCHANGED: "No clear change",
        Outcome.TOO_EARLY: "Too early to tell",
    }[outcome]
    summary = (
        f"{lead}: {before.count:,} of {before.monitored:,} {series.per} before, "
        f"and {after.count:,} of {after.monitored:,} after."
    )
    if isfinite(high):
        summary += (
            f" It is now {_rounded(low)} to {_rounded(high)} times what it was (95% interval)."
        )
    return ChangeOut(
        outcome=outcome,
        summary=summary,
        before=before,
        after=after,
        ratio_low=low,
        ratio_high=high if isfinite(high) else None,
    )
