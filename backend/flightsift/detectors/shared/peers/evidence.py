"""The data that the pages draw for a scored cohort. This module loads without numba."""

from dataclasses import dataclass
from typing import IO

import numpy as np

from flightsift.recording import Array
from flightsift.recording.packing import PackedArrays, pack_arrays
from flightsift.segmentation.window import WINDOW_S

SECONDS = np.arange(1 - WINDOW_S, 1.0)
BAND_PERCENTILES = (5, 50, 95)


@dataclass(frozen=True)
class Evidence:
    """A scored cohort's chart data. Rows follow the cohort's members, and columns follow SECONDS.

    `timelines` is each member's LOF second by second, and `threshold` the inner fence of each
    second. `bands` holds the normal members' percentiles for each catalogue parameter.
    """

    timelines: Array
    threshold: Array
    heights_ft: Array
    bands: dict[str, Array]

    def pack(self) -> bytes:
        """Serialise the evidence for storage, with the timelines and heights rounded."""
        arrays = {
            "timelines": self.timelines.round(3),
            "threshold": self.threshold,
            "heights_ft": self.heights_ft.round(),
        }
        bands = {f"band/{name}": band for name, band in self.bands.items()}
        return pack_arrays(arrays | bands, {"bands": list(self.bands)})

    @classmethod
    def unpack(cls, source: IO[bytes]) -> "Evidence":
        """Read evidence that `pack` wrote."""
        packed = PackedArrays(source)
        bands = {name: packed[f"band/{name}"] for name in packed.header["bands"]}
        return cls(packed["timelines"], packed["threshold"], packed["heights_ft"], bands)
