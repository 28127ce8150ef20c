"""Read each parameter of a layout out of the subframes."""

import numpy as np

from flightsift.formats.arinc717 import frames
from flightsift.formats.arinc717.layout import Layout, Part
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_duration, check_shape
from flightsift.recording import Array, Mask, Parameter, Recording
from flightsift.recording.series import rate_of

FORMAT = "arinc717"
_SUPERFRAME_S = 64
_MOST_TURNS = 4 * max(frames.WORDS_PER_S)


def read(data: bytes, packing: frames.Packing, layout: Layout) -> Recording:
    """Decode ARINC 717 frames by a layout into parameters that have no catalogue names yet.

    A sample's time allows for its word's place in the second.
    """
    content = np.frombuffer(data, dtype=np.uint8)
    notes: list[str] = []
    subframes = frames.find_subframes(content, packing, notes)
    check_duration(subframes.seconds[-1] - subframes.seconds[0])
    per_second = sum(parts[0].rate_hz for parts in layout.parameters.values())
    check_shape(len(layout.parameters), per_second * len(subframes.starts))
    reader = _Reader(content, subframes, layout)
    parameters = [reader.parameter(name, parts) for name, parts in layout.parameters.items()]
    return Recording(FORMAT, [p for p in parameters if len(p.times)], notes=notes)


class _Reader:
    def __init__(self, content: np.ndarray, subframes: frames.Subframes, layout: Layout) -> None:
        self.content, self.subframes = content, subframes
        # The superframe counter's value in each subframe's frame, NaN where that was lost.
        self.counts = np.full(len(subframes.starts), np.nan)
        if layout.counter:
            counter = self.parameter("the superframe counter", layout.counter)
            numbers = ((counter.times + subframes.seconds[0]) // 4).astype(int)
            by_frame = np.full(subframes.seconds[-1] // 4 + 1, np.nan)
            by_frame[numbers] = counter.values
            self.counts = by_frame[subframes.seconds // 4]

    def parameter(self, name: str, parts: list[Part]) -> Parameter:
        """Assemble a parameter from its bit fields. A value is masked where any field was lost."""
        times, raw = self._samples(name, parts[0])
        known = np.ones(len(times), dtype=bool)
        for part in parts[1:]:
            at, more = self._samples(name, part)
            if len(at) == 0:
                known[:] = False
                break
            partners, found = self._partners(times, at, parts[0], part)
            known &= found
            raw = raw + more[partners]
        values = np.where(known, _value(raw, parts), np.nan)
        rate_hz = parts[0].rate_hz if parts[0].frame is None else rate_of(times)
        unit = next((part.unit for part in parts if part.unit), None)
        return Parameter(name, None, unit, rate_hz, times, values)

    def _partners(self, times: Array, at: Array, low: Part, high: Part) -> tuple[np.ndarray, Mask]:
        """Pair each sample of the lowest bit field with a sample of a higher field.

        Return the partners' indices, and whether each exists. Fields are sampled together and then
        spread over a frame, or a superframe. So the nearest in time may belong to the next value,
        and they are paired by their turn within the frame.
        """
        origin = self.subframes.seconds[0]
        low_frames, high_frames = ((each + origin) // 4 for each in (times, at))
        if high.frame is not None and low.frame is None:
            nearest = np.interp(times, at, np.arange(len(at))).round().astype(int)
            return nearest, np.abs(at[nearest] - times) < _SUPERFRAME_S
        if high.frame is not None and low.frame is not None:
            low_frames = low_frames + high.frame - low.frame
        turns = self._turns(times, low) * high.rate_hz // low.rate_hz
        slots = high_frames * _MOST_TURNS + self._turns(at, high)
        wanted = low_frames * _MOST_TURNS + turns
        partners = np.minimum(slots.searchsorted(wanted), len(at) - 1)
        return partners, slots[partners] == wanted

    def _turns(self, times: Array, part: Part) -> np.ndarray:
        """Return each sample's position, from 0, among its frame's samples of this bit field."""
        subframes = (times + self.subframes.seconds[0]) // 1 % 4 + 1
        before = np.searchsorted([int(number) for number in part.subframes], subframes)
        return before * part.per_subframe + np.arange(len(times)) % part.per_subframe

    def _samples(self, name: str, part: Part) -> tuple[Array, np.ndarray]:
        packing, seconds = self.subframes.packing, self.subframes.seconds
        spacing, left_over = divmod(packing.words_per_s, part.per_subframe)
        if left_over or part.word > spacing:
            raise UnreadableFileError(
                f"the layout does not fit: {name} has {part.per_subframe} a subframe from word "
                f"{part.word}, but a subframe has {packing.words_per_s} words"
            )
        chosen = np.isin(seconds % 4, [int(number) - 1 for number in part.subframes])
        if part.frame is not None:
            chosen &= self.counts == part.frame
        words = np.arange(part.word - 1, packing.words_per_s, spacing)
        bits = self.subframes.starts[chosen, None] + words * packing.word_bits
        raw = frames.words_at(self.content, bits.ravel(), packing.big_endian)
        times = seconds[chosen, None] - seconds[0] + words / packing.words_per_s
        return times.ravel(), (raw >> (part.msb - part.bits) & (1 << part.bits) - 1) << part.shift


def _value(raw: np.ndarray, parts: list[Part]) -> Array:
    """Convert raw bits to engineering values.

    Signed values are two's complement; in BCD, the highest bit is the sign.
    """
    width, signed = parts[-1].shift + parts[-1].bits, any(part.signed for part in parts)
    negative = (raw >> (width - 1)) * signed
    if any(part.bcd for part in parts):
        places = np.arange(-(-width // 4))
        digits = (raw - (negative << (width - 1)))[:, None] >> 4 * places & 15
        number = np.where((digits > 9).any(axis=1), np.nan, digits @ 10.0**places)
        number *= 1 - 2 * negative
    else:
        number = raw - (negative << width)
    return number * parts[0].resolution + next((part.offset for part in parts if part.offset), 0.0)
