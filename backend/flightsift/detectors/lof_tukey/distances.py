"""All pairwise Manhattan distances of long float32 rows.

The columns are cut into tiles, so that a tile of every row stays in cache while all pairs use
it. Within a tile, 3 x 3 pairs are summed at once from six loads, which fits the 16 vector registers
of AVX2. Each float32 sum covers one tile and is added up in float64, for an error near 1e-7.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from flightsift.compiling import compiled
from flightsift.cores import available_cores
from flightsift.recording import Array

Matrix = NDArray[np.float32]

# A tile's width must not be a multiple of 4 kB, or a block's rows would share cache sets.
_TILE = 1056
_BLOCK = 3
# Rows per panel: a panel's tile is 400 kB, which fits a core's second-level cache.
_PANEL = 96
_LEAST_WORK_PER_THREAD = 20_000_000


@compiled(fastmath={"reassoc", "nsz"}, inline="always")
def _add_block(tile: Matrix, i: int, j: int, out: Array) -> None:
    s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = np.float32(0)
    for c in range(tile.shape[1]):
        a0, a1, a2 = tile[i, c], tile[i + 1, c], tile[i + 2, c]
        b0, b1, b2 = tile[j, c], tile[j + 1, c], tile[j + 2, c]
        s00 += abs(a0 - b0)
        s01 += abs(a0 - b1)
        s02 += abs(a0 - b2)
        s10 += abs(a1 - b0)
        s11 += abs(a1 - b1)
        s12 += abs(a1 - b2)
        s20 += abs(a2 - b0)
        s21 += abs(a2 - b1)
        s22 += abs(a2 - b2)
    sums = (s00, s01, s02, s10, s11, s12, s20, s21, s22)
    for pair in range(_BLOCK * _BLOCK):
        out[i + pair // _BLOCK, j + pair % _BLOCK] += sums[pair]


@compiled(fastmath={"reassoc", "nsz"})
def _add_columns(rows: Matrix, first: int, last: int, tile: Matrix, out: Array) -> None:
    """Add to the upper triangle of `out` the distances over columns `first` to `last`."""
    padded = tile.shape[0]
    for start in range(first, last, tile.shape[1]):
        width = min(tile.shape[1], last - start)
        for row in range(rows.shape[0]):
            source, target = rows[row, start : start + width], tile[row]
            for c in range(width):
                target[c] = source[c]
            target[width:] = 0
        for panel in range(0, padded, _PANEL):
            panel_end = min(panel + _PANEL, padded)
            for i in range(0, panel_end, _BLOCK):
                for j in range(max(i, panel), panel_end, _BLOCK):
                    _add_block(tile, i, j, out)


def _aligned_zeros(rows: int, columns: int) -> Matrix:
    """Return zeros that start on a cache line, so that no vector load straddles two lines."""
    memory = np.zeros(rows * columns + 16, dtype=np.float32)
    start = -memory.ctypes.data % 64 // 4
    return memory[start : start + rows * columns].reshape(rows, columns)


def manhattan(rows: Matrix, threads: int | None = None) -> Array:
    """Return the symmetric matrix of Manhattan distances between rows, which must hold no NaN."""
    rows = np.ascontiguousarray(rows, dtype=np.float32)
    count, columns = rows.shape
    padded = -(-count // _BLOCK) * _BLOCK
    if threads is None:
        threads = min(available_cores(), 1 + count * count * columns // _LEAST_WORK_PER_THREAD)
    tiles = -(-columns // _TILE)
    edges = np.minimum(np.linspace(0, tiles, min(threads, tiles) + 1).round() * _TILE, columns)

    def partial(first: float, last: float) -> Array:
        out = np.zeros((padded, padded))
        tile = _aligned_zeros(padded, min(_TILE, -(-columns // 32) * 32))
        _add_columns(rows, int(first), int(last), tile, out)
        return out

    # Plain threads, not numba's pool, which is unsafe in a forked worker.
    if len(edges) > 2:
        with ThreadPoolExecutor(len(edges) - 1) as pool:
            parts = list(pool.map(partial, edges[:-1], edges[1:]))
    else:
        parts = list(map(partial, edges[:-1], edges[1:]))
    upper = np.triu(sum(parts, np.zeros((padded, padded)))[:count, :count], 1)
    return upper + upper.T
