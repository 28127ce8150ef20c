"""Repairs to a column of numbers that only the whole column can justify."""

import numpy as np
import pyarrow.compute as pc

from flightsift.formats.table import Table
from flightsift.recording import Array, units
from flightsift.recording.cleaning import IMPOSSIBLE, runs
from flightsift.recording.notes import About, Note

_WITH_UNIT = r"^(?P<number>[^\pL\d]?[\d.,' ]*\d\.?)[\s\pZ]*(?P<unit>(?:[\pL°%].{0,11})?)$"
_MOST_UNITS = 20
_OF_EITHER_SIGN = np.array([9999, 9999.9, 9999.99, 99999, 999999])
_CODES = np.array([-999, -999.9, -999.99, -999.25, -32768, *_OF_EITHER_SIGN, *-_OF_EITHER_SIGN])


def without_codes(values: Array, source: str = "", notes: list[str] | None = None) -> Array:
    """Mask the codes that exports write for a missing value.

    -999 ft/min and 9,999 ft can be true, so a code stays if the samples around it lead up to it.
    """
    lowest, highest = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
    if (lowest > -999 and highest < 9999) or not (coded := np.isin(values, _CODES)).any():
        return values
    rows = np.flatnonzero(np.isfinite(values))
    known, coded = values[rows], coded[rows]
    steps = np.abs(np.diff(known[~coded]))
    reach = 4 * np.percentile(steps, 90) if len(steps) else 0.0
    for start, end in runs(coded):
        beside = known[[at for at in (start - 1, end) if 0 <= at < len(known)]]
        if len(beside) and (np.abs(beside - known[start]) <= reach).all():
            # A measurement that changes in nearly every row does not hold one value for long.
            coded[start:end] = end - start > 3 and np.count_nonzero(steps) > 0.9 * len(steps)
    if coded.any() and notes is not None:
        code = known[coded.argmax()]
        words = f"{source}: {IMPOSSIBLE} ({coded.sum():,}), as {code:g} means missing"
        notes.append(Note(words, About.IMPOSSIBLE, source=source))
    values = values.copy()
    values[rows[coded]] = np.nan
    return values


def with_thousands(values: Array, source: str, notes: list[str]) -> Array:
    """Repair a column whose thousands mark was read as a decimal point: 998, 999, 1.001."""
    known = values[np.isfinite(values)]
    large = np.abs(known) >= 100
    if not large.any() or large.all() or np.abs(known).max() >= 1000 or (known[large] % 1).any():
        return values
    marked = np.abs(values) % 1 > 0
    # 2.000 reads as a whole number, but lies between neighbours that do not.
    rows = np.flatnonzero(np.isfinite(values))
    for start, end in runs(~large):
        marked[rows[start:end]] = marked[rows[start:end]].any()
    marked &= values != 0
    whole = np.where(marked, values * 1000, values)
    if not marked.any() or np.abs(values[marked]).min() < 1:
        return values
    if np.nanmax(np.abs(whole - whole.round())) > 1e-6:
        return values
    edges = np.diff(marked[rows])
    before, after = (np.abs(np.diff(each[rows]))[edges] for each in (values, whole))
    if (after < before / 2).mean() < 0.5:
        return values
    notes.append(f"{source}: {values[marked][0]:.3f} is read as {whole[marked][0]:,.0f}")
    return whole.round()


def with_units(table: Table, column: int, stated: str | None) -> tuple[Array, int, str] | None:
    """Parse a column whose cells hold a number and a unit, such as `65 kt`, or return None.

    Return the values, how many cells held something else, and the unit. The `stated` unit is only
    for the cells that have none.
    """
    cells = table.cells(column)
    number, written = pc.extract_regex(cells, _WITH_UNIT).flatten()
    counts = {each["values"]: each["counts"] for each in written.value_counts().to_pylist()}
    if len(counts) > _MOST_UNITS or not (found := [w for w in counts if w and units.is_unit(w)]):
        return None
    unit = max(found, key=counts.__getitem__)
    values = Table([number], table.decimal_comma).numbers(0)[0]
    bare = stated if stated and units.is_unit(stated) else unit if len(found) == 1 else None
    own = {word: word for word in found} | ({"": bare} if bare and "" in counts else {})
    kinds = [
        kind for kind in units.standards_of(unit) if all(units.fits(u, kind) for u in own.values())
    ]
    mixed, read = len(set(own.values())) > 1, np.full(len(values), np.nan)
    if mixed and not kinds:
        return None
    for word, its in own.items():
        rows = pc.equal(written, word).fill_null(False).to_numpy(zero_copy_only=False)
        read[rows] = units.convert(values[rows], its, kinds[0]) if mixed else values[rows]
    return read, int(np.isnan(read).sum()) - cells.null_count, kinds[0] if mixed else unit
