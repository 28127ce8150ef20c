"""python -m benchmarks.futura [PART]... [--tuning]

With --tuning, the simulation takes other seeds, and the real part the NGAFID exports.
"""

import argparse
from pathlib import Path

from benchmarks.futura import filtering, real, simulated


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("parts", nargs="*", help="agreement, speed, simulated or real")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--tuning", action="store_true")
    options = parser.parse_args()
    folders = ["c172-ngafid/*", "pa28-ngafid/*"] if options.tuning else real.REPORTED
    parts = {
        "agreement": lambda: filtering.agreement(options.data),
        "speed": filtering.speed,
        "simulated": lambda: simulated.report(0 if options.tuning else 100_000),
        "real": lambda: [real.compare(options.data, pattern) for pattern in folders],
    }
    for name in options.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
