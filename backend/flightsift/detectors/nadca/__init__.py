"""Landing sensor faults: NADCA (Mur and others, 2022).

`landing.read_landing` takes one landing's readings from a recording, `checker.Checker` checks and
corrects them, and `training.train` learns a fleet's baseline. Only `fitting` and `training` load
torch. Checking loads numba.
"""

from flightsift.detectors.entry import Detector, Training

NAME = "nadca"
LEAST_LANDINGS, MOST_LANDINGS = 30, 200
DETECTOR = Detector(
    NAME,
    "Landing sensor fault",
    f"{__name__}.detector:Nadca",
    revision=2,
    choices=f"{__name__}.choices:NadcaChoices",
    training=Training(
        unit="landing",
        least=LEAST_LANDINGS,
        on_request=LEAST_LANDINGS,
        unasked=LEAST_LANDINGS,
        most=MOST_LANDINGS,
        choices=("size",),
        without="the kinematic predictor stands in",
        needs_torch=True,
    ),
    corrects=True,
)
