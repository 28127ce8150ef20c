"""All the work of 2,000 simulated flights in daily batches, against that of the first 200."""

import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from benchmarks.product.jobs import run_jobs, shares, upload
from flightsift.server.core.settings import Settings
from flightsift.simulation.fleet import FLIGHTS, demo_plan
from flightsift.simulation.recorder import simulate
from harness.deployments import opened

_TAILS, _LEGS_A_DAY = 4, 5
_DAYS = 10, 100


def _flight(number: int) -> bytes:
    """Simulate one flight as the demo does, with the demo's share of planted faults."""
    day, of_the_day = divmod(number, _TAILS * _LEGS_A_DAY)
    start = demo_plan(0).start + timedelta(days=day, minutes=40 * of_the_day)
    plan = demo_plan(number % FLIGHTS, seed=number // FLIGHTS)
    return simulate(replace(plan, tail=901 + number % _TAILS, start=start)).data


def run(_shared: Path) -> None:
    seconds, totals, a_day = dict[str, float](), [], _TAILS * _LEGS_A_DAY
    with tempfile.TemporaryDirectory() as folder, opened(Settings(data_dir=Path(folder))) as store:
        for day in range(1, _DAYS[-1] + 1):
            upload(store, map(_flight, range((day - 1) * a_day, day * a_day)), simulated=True)
            before = sum(seconds.values())
            total = sum(run_jobs(store, seconds).values())
            if day in _DAYS:
                totals.append(total)
            if day % _DAYS[0] == 0:
                print(
                    f"{day * a_day:,} simulated flights: {total:.0f} s ({shares(seconds)})", end=""
                )
                print(f"; that day's, {(total - before) / a_day:.2f} s each", flush=True)
        stored = sum(file.stat().st_size for file in Path(folder).rglob("*") if file.is_file())
    print(f"Ten times the flights: {totals[1] / totals[0]:.1f} x the work (target 12)", end="")
    print(f", and {stored / (_DAYS[-1] * a_day) / 1e6:.1f} MB a flight")
