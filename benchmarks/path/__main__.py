"""Print how the flight path does on simulated poor tracks of real Garmin logs.

Usage: python -m benchmarks.path PATH... [--seed N] [--cuts N]
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.path.tracks import Log, Score, read_logs
from harness.degrading import RECEIVERS, degraded

_PERIODS_S = (1, 5, 15)
_HEADINGS = (
    *("Track", "Every", "Found", "Wrong: touched or not", "Wrong: stopped or not", "Undecided"),
    *("Extra", "Grave", "Within, above sea", "Within, above ground"),
    *("Dives", "Dives, any timing", "Dives, logging on", "Cuts"),
)
_ENDINGS = ("dives", "glimpses", "wrecks", "cuts")


def _row(name: str, period_s: int, score: Score) -> list[str]:
    counts = score.counts
    shares = [
        counts[key] / counts["approaches"] for key in ("wrong touch", "wrong stop", "undecided")
    ]
    within = [
        "{:.0%}, {:.0%}".format(*np.mean(some, axis=0)) if some else ""
        for some in score.within.values()
    ]
    return [
        *(name, f"{period_s} s", f"{1 - counts['missed'] / counts['approaches']:.1%}"),
        *(f"{share:.1%}" for share in shares),
        *(str(counts["extra"]), str(counts["grave"]), *within),
        *(f"{counts[f'urgent_{key}']} of {counts[key]}" for key in _ENDINGS),
    ]


def report(logs: list[Log], seed: int, cuts: int) -> None:
    """Print a table with a row for each kind of track and each rate."""
    print(f"{len(logs)} logs, {sum(len(log.approaches) for log in logs)} approaches\n")
    print("|", " | ".join(_HEADINGS), "|\n" + "|---" * len(_HEADINGS) + "|")
    rng = np.random.default_rng(seed)
    for name, receiver in RECEIVERS.items():
        for period_s in _PERIODS_S:
            score = Score()
            for log in logs:
                score.add_track(log, degraded(log.recording, log.truth, receiver, period_s, rng))
                score.add_endings(log, receiver, period_s, rng, cuts)
            print("|", " | ".join(_row(name, period_s, score)), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="files, folders or archives of logs")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cuts", type=int, default=2, help="random endings for each track")
    asked = parser.parse_args()
    report(list(read_logs(asked.paths)), asked.seed, asked.cuts)
