"""How often an indicator alerts on simulated months: with no change, and after its rate doubles.

python -m benchmarks.indicators [--trials N]
"""

import argparse

from harness.operations import Operation, doublings_found, false_alerts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400)
    trials = parser.parse_args().trials
    print("Simulated. Unchanged months that alert; doublings found after 3 and 12 months' history")
    for operation in [
        *(Operation(n, rate) for n in (20, 200, 2000) for rate in (0.005, 0.05, 0.3)),
        *(Operation(n, rate, 12, 0.3) for n in (20, 200) for rate in (0.05, 0.3)),
    ]:
        found = [f"{doublings_found(operation, trials, history):4.0%}" for history in (3, 12)]
        line = f"{operation!s:72} {false_alerts(operation, trials):5.1%}  {' '.join(found)}"
        if operation.likeness:
            line += f"  ({false_alerts(operation, trials, False):.1%} with no design effect)"
        print(line, flush=True)


if __name__ == "__main__":
    main()
