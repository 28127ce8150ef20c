"""python -m benchmarks.product SHARED [import] [inspect] [idle] [busy] [hour] [growth]

SHARED holds data/ and field/. All but `growth` use the real recordings there.
"""

import sys
from pathlib import Path

from flightsift.cores import limit_threads

if __name__ == "__main__":
    limit_threads(processes=3)  # as in a worker, and before numpy is imported
    from benchmarks.product import commands, deployment, growth

    parts = {
        "import": commands.imports,
        "inspect": commands.inspect,
        "idle": deployment.idle,
        "busy": commands.busy,
        "hour": deployment.hour,
        "growth": growth.run,
    }
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= parts.keys():
        sys.exit(__doc__)
    for name in sys.argv[2:] or parts:
        parts[name](Path(sys.argv[1]))
