"""Compile functions with numba, and keep the machine code from one run to the next."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from flightsift.caches import private_temporary_folder


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return numba's decorator for these options, with a cache wherever one can be written.

    numba tries NUMBA_CACHE_DIR, the package's folder and the user's cache folder. If all are
    read-only, a private temporary folder serves, and failing that each run compiles anew.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        """Compile a function, with the first cache folder that works."""
        with suppress(RuntimeError):
            return numba.njit(function, cache=True, nogil=True, **options)
        numba.config.CACHE_DIR = str(private_temporary_folder() or "")
        with suppress(RuntimeError):
            return numba.njit(function, cache=True, nogil=True, **options)
        return numba.njit(function, nogil=True, **options)

    return decorate
