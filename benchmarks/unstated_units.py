"""python -m benchmarks.unstated_units PATH...

Rewrite real Garmin logs as tables with no units, with their speeds in each of knots, mph and km/h.
Count those whose airspeed is read rightly, asked about, or misread.
"""

import sys
from pathlib import Path

from harness.unstated_units import outcomes

if __name__ == "__main__":
    print(dict(outcomes([Path(each) for each in sys.argv[1:]])))
