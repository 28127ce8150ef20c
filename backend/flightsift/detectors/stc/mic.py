"""The maximal information coefficient (Reshef et al., 2011), equations 1 to 3 of the paper.

For each grid of at most n^0.6 cells, one axis is cut into rows of equal counts and the other's
cuts are optimised by dynamic programming. Both axes take their turn.
"""

import numpy as np

from flightsift.compiling import compiled
from flightsift.recording import Array

_CELLS_EXPONENT = 0.6
# Column cuts are sought among this many candidates for each column allowed.
_CANDIDATES_PER_COLUMN = 5


def mic(x: Array, y: Array) -> float:
    """Return the MIC of two series: 0 if independent, and 1 for a noiseless relationship.

    Pairs with a NaN are left out.
    """
    both = np.isfinite(x) & np.isfinite(y)
    x, y = np.ascontiguousarray(x[both]), np.ascontiguousarray(y[both])
    cells = int(len(x) ** _CELLS_EXPONENT)
    if cells < 4:
        return 0.0
    return min(max(_best_grid(x, y, cells), _best_grid(y, x, cells)), 1.0)


@compiled()
def _equal_counts(ordered: np.ndarray, bins: int) -> np.ndarray:
    """Put sorted values into bins of equal counts. Equal values share a bin."""
    count = len(ordered)
    found = np.empty(count, np.int64)
    start, current, filled, wanted = 0, 0, 0, count / bins
    while start < count:
        end = start + 1
        while end < count and ordered[end] == ordered[start]:
            end += 1
        if filled and abs(filled + end - start - wanted) >= abs(filled - wanted):
            current, filled = current + 1, 0
            wanted = (count - start) / max(bins - current, 1)
        found[start:end] = current
        filled, start = filled + end - start, end
    return found


@compiled()
def _best_grid(x: np.ndarray, y: np.ndarray, cells: int) -> float:
    count = len(x)
    by_x, by_y = np.argsort(x), np.argsort(y)
    n_log_n = np.zeros(count + 1)
    n_log_n[1:] = np.arange(1, count + 1) * np.log(np.arange(1, count + 1))
    row = np.empty(count, np.int64)
    best = 0.0
    for wanted_rows in range(2, cells // 2 + 1):
        row[by_y] = _equal_counts(y[by_y], wanted_rows)
        rows, most_columns = row.max() + 1, cells // wanted_rows
        strip = _equal_counts(x[by_x], _CANDIDATES_PER_COLUMN * most_columns)
        strips = strip[-1] + 1
        if rows < 2 or strips < 2:
            continue
        # below[s, r] counts the points of row r in the strips before s.
        below = np.zeros((strips + 1, rows), np.int64)
        for point in range(count):
            below[strip[point] + 1, row[by_x[point]]] += 1
        for s in range(strips):
            below[s + 1] += below[s]
        # cost[a, b] is a column's count times its entropy, if it holds strips a to b.
        cost = np.zeros((strips + 1, strips + 1))
        for a in range(strips):
            for b in range(a + 1, strips + 1):
                total = 0
                for r in range(rows):
                    total += below[b, r] - below[a, r]
                    cost[a, b] -= n_log_n[below[b, r] - below[a, r]]
                cost[a, b] += n_log_n[total]
        least = cost[0].copy()
        for columns in range(2, most_columns + 1):
            for b in range(strips, 1, -1):
                for a in range(1, b):
                    least[b] = min(least[b], least[a] + cost[a, b])
            information = (cost[0, strips] - least[strips]) / count
            best = max(best, information / np.log(min(columns, rows)))
    return best
