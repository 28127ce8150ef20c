"""Estimate the ground's elevation from the airports around, where no terrain is loaded."""

from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array
from flightsift.segmentation.airports import Airports
from flightsift.segmentation.path.motion import bridged

_NEIGHBOURS = 6
_EVERY_S = 10
# How much the ground differs between two places that are `_APART_M` from each other, if the
# airports around are all at one elevation. The difference grows with the root of the distance.
_LEAST_RELIEF_FT, _APART_M = 50.0, 5000.0


@dataclass(frozen=True)
class Surface:
    """The ground under each second of a recording. All is NaN where the position is not known.

    `relief_ft` is how rough the country is, and `airport_m` the distance to the nearest airport.
    """

    elevation_ft: Array
    error_ft: Array
    relief_ft: Array
    airport_m: Array


def difference_ft(metres: Array, relief_ft: Array) -> Array:
    """Return the standard error of taking the ground for as high as it is `metres` away."""
    return np.nan_to_num(relief_ft, nan=_LEAST_RELIEF_FT) * np.sqrt(metres / _APART_M)


def surface_under(latitude: Array, longitude: Array, airports: Airports) -> Surface:
    """Estimate the ground under each position, as a mean of the nearest airports' elevations."""
    placed = np.isfinite(latitude)
    found = np.full((4, len(latitude)), np.nan)
    if len(every := np.flatnonzero(placed)):
        some = np.append(every[::_EVERY_S], every[-1])
        metres, feet = airports.elevations_around(latitude[some], longitude[some], _NEIGHBOURS)
        elevation = np.average(feet, axis=1, weights=(metres + 1) ** -2)
        relief = np.hypot(feet.std(axis=1), _LEAST_RELIEF_FT)
        found[:, some] = elevation, difference_ft(metres[:, 0], relief), relief, metres[:, 0]
    return Surface(*(np.where(placed, bridged(each), np.nan) for each in found))
