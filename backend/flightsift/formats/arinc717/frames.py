"""Find one-second subframes by their sync words, however the 12-bit words are packed."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from flightsift.recording.notes import clock_note

SYNC = (0x247, 0x5B8, 0xA47, 0xDB8)
# ARINC 573 left the order of bits open, so its recorders write the same four words backwards.
REVERSED_SYNC = (0xE24, 0x1DA, 0xE25, 0x1DB)
WORDS_PER_S = (64, 128, 256, 512, 1024, 2048)
_PROBE_BYTES = 256 * 1024
_CHUNK_BYTES = 16 * 1024**2
_KINDS = np.full(4096, -1, dtype=np.int8)
_KINDS[[*SYNC, *REVERSED_SYNC]] = range(8)


@dataclass(frozen=True)
class Packing:
    """How 12-bit words lie in a file: in 16 bits if aligned, or else in 12.

    `big_endian` also means that the highest bit comes first.
    """

    big_endian: bool
    word_bits: int
    words_per_s: int
    reversed_sync: bool = False

    @property
    def subframe_bits(self) -> int:
        return self.word_bits * self.words_per_s


@dataclass(frozen=True)
class Subframes:
    """Each subframe's first bit, and its second on a clock whose multiples of 4 start a frame."""

    packing: Packing
    starts: np.ndarray
    seconds: np.ndarray


def words_at(content: np.ndarray, bits: np.ndarray, big_endian: bool) -> np.ndarray:
    """Return the 12-bit words that start at these bit offsets."""
    first, second, third = (content.take(bits // 8 + i, mode="clip").astype(int) for i in range(3))
    if big_endian:
        return (first << 16 | second << 8 | third) >> (12 - bits % 8) & 0xFFF
    return (third << 16 | second << 8 | first) >> bits % 8 & 0xFFF


@cache
def _sync_starts(big_endian: bool, reversed_sync: bool) -> np.ndarray:
    """Return, for every pair of bytes, whether a sync word could start in the first byte."""
    pairs, could = np.arange(65536), np.zeros(65536, dtype=bool)
    for shift, sync in product(range(8), REVERSED_SYNC if reversed_sync else SYNC):
        seen = min(12, 16 - shift)
        if big_endian:
            could |= pairs >> (16 - shift - seen) & (1 << seen) - 1 == sync >> (12 - seen)
        else:
            could |= pairs >> shift & (1 << seen) - 1 == sync & (1 << seen) - 1
    return could


def _candidates(
    content: np.ndarray, big_endian: bool, reversed_sync: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return the bit offset of each possible sync word, and which of the four it is."""
    bits, kinds = [np.empty(0, dtype=int)], [np.empty(0, dtype=np.int8)]
    for start in range(0, len(content) - 1, _CHUNK_BYTES):
        chunk = content[start : start + _CHUNK_BYTES + 1].astype(np.uint16)
        pairs = chunk[:-1] << 8 | chunk[1:] if big_endian else chunk[1:] << 8 | chunk[:-1]
        opening = np.flatnonzero(_sync_starts(big_endian, reversed_sync)[pairs])
        near = (8 * (start + opening)[:, None] + np.arange(8)).ravel()
        kind = _KINDS[words_at(content, near, big_endian)]
        wanted = kind // 4 == reversed_sync
        bits.append(near[wanted])
        kinds.append(kind[wanted] % 4)
    return np.concatenate(bits), np.concatenate(kinds).astype(int)


def _chained(bits: np.ndarray, kinds: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Return which sync words lie in a run of four, and which are followed by the next word.

    Data words rarely form such a run by chance.
    """
    if not len(bits):
        return np.zeros(0, dtype=bool), np.zeros(0, dtype=bool)
    following = np.minimum(bits.searchsorted(bits + step), len(bits) - 1)
    closed = (bits[following] == bits + step) & (kinds[following] == (kinds + 1) % 4)
    chain = np.flatnonzero(closed & closed[following] & closed[following[following]])
    real = np.zeros(len(bits), dtype=bool)
    for _ in range(4):
        real[chain], chain = True, following[chain]
    return real, closed


def find_packing(data: bytes) -> Packing | None:
    """Detect how ARINC 717 words are packed in a file, or return None if it has no frames.

    The start and the middle are both searched, since a file may open with something else.
    """
    for start in dict.fromkeys((0, max(len(data) // 2 - _PROBE_BYTES // 2, 0))):
        content, found = np.frombuffer(data[start : start + _PROBE_BYTES], dtype=np.uint8), {}
        for reversed_sync, big_endian in product((False, True), repeat=2):
            candidates = _candidates(content, big_endian, reversed_sync)
            for word_bits, words in product((16, 12), WORDS_PER_S):
                packing = Packing(big_endian, word_bits, words, reversed_sync)
                found[packing] = _chained(*candidates, packing.subframe_bits)[0].sum()
        if found[best := max(found, key=found.__getitem__)]:
            return best
    return None


def find_subframes(content: np.ndarray, packing: Packing, notes: list[str]) -> Subframes:
    """Locate the intact subframes, and give each its time in seconds.

    A subframe counts only if the next sync word, or the end of the data, is where it should be.
    Otherwise bits were lost or added inside the subframe, and its words could be anything.
    """
    step = packing.subframe_bits
    bits, kinds = _candidates(content, packing.big_endian, packing.reversed_sync)
    real, closed = _chained(bits, kinds, step)
    last = np.flatnonzero(real)[-1]
    end = (bits[last] + step - (packing.word_bits - 12) * packing.big_endian + 7) // 8
    rest = content[end:]
    # Nothing shows where padding starts, so a subframe that ends as the padding does is dropped.
    padded = len(rest) and rest[0] in (0, 255) and not np.ptp(rest) and content[end - 1] != rest[0]
    closed[last] = end <= len(content) and (len(rest) <= 1 or padded)
    if not closed[last]:
        notes.append("the last subframe is cut short")
    bits, kinds = bits[real & closed], kinds[real & closed]
    apart = np.diff(np.maximum.accumulate(bits), prepend=-step) >= step
    bits, kinds = bits[apart], kinds[apart]
    # Across a loss of sync, take the nearest number of seconds that the sync words allow.
    spans, turns = np.diff(bits) / step, np.diff(kinds) % 4
    seconds = turns + 4 * np.round((spans - turns) / 4).astype(int)
    seconds = np.where(seconds < np.where(spans == 1, 1, 2), seconds + 4, seconds)
    clock = kinds[0] + np.concatenate([[0], np.cumsum(seconds)])
    if len(losses := np.flatnonzero(seconds > 1)):
        first_s, lost_s = clock[losses[0]] - clock[0] + 1, (seconds[losses] - 1).sum()
        lost = f"sync was lost and regained ({len(losses):,}), first at {first_s:,} s"
        notes.append(clock_note(f"{lost}: about {lost_s:,} s in all kept as gaps"))
    return Subframes(packing, bits, clock)
