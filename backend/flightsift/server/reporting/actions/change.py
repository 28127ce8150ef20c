"""Compare a rate after an action with the rate before, and say what that shows."""

from collections.abc import Sequence
from math import isfinite

from flightsift.server.reporting.actions.schemas import ChangeOut, Outcome, PeriodOut
from flightsift.server.reporting.indicators import statistics
from flightsift.server.reporting.indicators.schemas import MonthOut, SeriesOut
from flightsift.server.reporting.trends.periods import month_number
from flightsift.server.reporting.trends.service import per_thousand

# It is too early to tell while the interval allows a rise or a fall by this factor.
_LARGE = 2


def _period(months: Sequence[MonthOut], effect: float) -> PeriodOut | None:
    if not months:
        return None
    count, monitored = statistics.total([(each.count, each.monitored) for each in months])
    rate = per_thousand(count, monitored, effect)
    first, last = months[0].group, months[-1].group
    return PeriodOut(first_month=first, last_month=last, count=count, monitored=monitored, **rate)


def _rounded(ratio: float) -> str:
    return f"{ratio:,.{2 if ratio < 2 else 1 if ratio < 10 else 0}f}"


def change_of(series: SeriesOut, done_on: str | None) -> ChangeOut:
    """Compare a rate before and after the day on which an action took effect.

    Whole months are compared, so that no flight's day is revealed.
    """
    if done_on is None:
        return ChangeOut(outcome=Outcome.NOT_DONE, summary="It has not taken effect yet.")
    apart = [(month_number(each.group) - month_number(done_on), each) for each in series.months]
    year = statistics.REFERENCE_MONTHS
    before = _period([month for n, month in apart if -year <= n < 0], series.design_effect)
    after = _period([month for n, month in apart if 0 < n <= year], series.design_effect)
    if not (before and after):
        lead, side = ("There is no telling", "before") if after else ("Too early to tell", "after")
        summary = f"{lead}: no {series.per} were monitored in the months {side} it."
        return ChangeOut(outcome=Outcome.TOO_EARLY, summary=summary, before=before, after=after)
    low, high = statistics.ratio_interval(
        (before.count, before.monitored), (after.count, after.monitored), series.design_effect
    )
    if high < 1:
        outcome, lead = Outcome.FELL, "The rate fell"
    elif low > 1:
        outcome, lead = Outcome.ROSE, "The rate rose"
    elif low > 1 / _LARGE and high < _LARGE:
        outcome, lead = Outcome.UNCHANGED, "No clear change"
    else:
        outcome, lead = Outcome.TOO_EARLY, "Too early to tell"
    summary = (
        f"{lead}: {before.count:,} of {before.monitored:,} {series.per} before, "
        f"and {after.count:,} of {after.monitored:,} after."
    )
    if isfinite(high):
        ratios = f"{_rounded(low)} to {_rounded(high)}"
        summary += f" It is now {ratios} times what it was (95% interval)."
    return ChangeOut(
        outcome=outcome,
        summary=summary,
        before=before,
        after=after,
        ratio_low=low,
        ratio_high=high if isfinite(high) else None,
    )
