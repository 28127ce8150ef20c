"""When the demo's flights are flown."""

from dataclasses import replace

from flightsift.simulation.fleet import demo_plan
from flightsift.simulation.plan import FlightPlan


def weekly_plan(number: int) -> FlightPlan:
    """Return a flight's plan with the fleet's days a week apart, to give months of trends."""
    plan = demo_plan(number)
    days = plan.start.date() - demo_plan(0).start.date()
    return replace(plan, start=plan.start + 6 * days)
