"""Landing sensor faults: NADCA (Mur and others, 2022).

`landing.read_landing` takes one landing's readings from a recording, `detector.Nadca` checks and
corrects them second by second, and `training.train` learns a fleet's baseline. Only `network`
and `training` load torch. Checking loads numba.
"""

NAME = "nadca"
# Raised whenever the same landing and baseline would give another result.
VERSION = "1"
LEAST_LANDINGS = 30
