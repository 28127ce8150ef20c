import numpy as np
import pytest

from flightsift.formats import Options, UnreadableFileError, read_recording
from flightsift.formats.arinc717.layout import read_layout
from tests.containers import frames, from_bits, subframes, to_bits

HEADER = "name,subframes,word,msb,bits,signed,bcd,resolution,offset,shift,frame\n"
ONE_WORD = HEADER + "X,1234,7,12,12,,,,,,\n"


def read(data, layout=ONE_WORD):
    recording = read_recording(data, Options(layout=read_layout(layout.encode())))
    return {p.source: p for p in recording.parameters}, recording.notes


def test_the_real_frames_give_the_reference_values(data):
    layout = (data / "arinc717" / "layout.csv").read_text()
    found, _ = read((data / "arinc717" / "climb.dat").read_bytes(), layout)
    references = {
        "IAS": (292, 150.375, 150.375, 296.125),
        "ALT_STD": (292, 3108, 3108, 14476),
        "ROLL": (584, 2.461, -27.773, 2.461),
        "VRTG": (2336, 0.914, 0.777, 1.184),
    }
    for source, reference in references.items():
        v = found[source].values
        assert (len(v), v[0], v.min(), v.max()) == pytest.approx(reference, abs=1e-3)
    assert (found["IAS"].name, found["UTC_SEC"].rate_hz) == ("airspeed", 0.25)


@pytest.mark.parametrize("words_per_s", [64, 256, 2048])
@pytest.mark.parametrize("big_endian", [False, True])
@pytest.mark.parametrize(("word_bits", "lead_bits"), [(16, 0), (16, 808), (12, 0), (12, 805)])
def test_any_rate_order_packing_and_lead_in(words_per_s, big_endian, word_bits, lead_bits):
    words = subframes(10, words_per_s, first=2)
    bits = np.concatenate([np.ones(lead_bits, np.uint8), to_bits(words, big_endian, word_bits)])
    found, notes = read(from_bits(bits, big_endian))
    assert (found["X"].values.tolist(), notes) == (words[:, 6].tolist(), [])


def test_signed_bcd_split_and_superframe_parameters():
    words = subframes(128, first=0)
    words[:, 2] = 0xFFE
    words[:, 3], words[5, 3] = 0x935, 0x1A5
    words[:, 4], words[:, 5] = 0x3F, 0xF00
    words[:, 8] = np.arange(128) // 4 % 16
    words[:, 9] = np.arange(128)
    layout = HEADER + (
        "signed,1234,3,12,12,yes,,0.5,10,,\nbcd,1234,4,12,12,,yes,,,,\n"
        "split,1234,6,12,12,,,,,0,\nsplit,1,5,6,6,yes,,,,12,\n"
        "superframe_counter,1,9,4,4,,,,,,\nslow,3,10,12,12,,,,,,5\n"
    )
    found, _ = read(frames(words), layout)
    assert set(found["signed"].values) == {9}
    np.testing.assert_array_equal(found["bcd"].values[4:6], [935, np.nan])
    assert set(found["split"].values) == {-256}
    assert found["slow"].values.tolist() == [22, 86]


@pytest.mark.parametrize("word_bits", [12, 16])
def test_arinc_573_has_its_sync_words_reversed(word_bits):
    words = subframes(12, first=1)
    words[:, 0] = [int(f"{sync:012b}"[::-1], 2) for sync in words[:, 0]]
    found, notes = read(frames(words, word_bits=word_bits))
    assert (found["X"].values.tolist(), notes) == (words[:, 6].tolist(), [])


@pytest.mark.parametrize(("low", "high"), [("1", "4"), ("4", "1"), ("13", "24"), ("1234", "1")])
def test_the_parts_of_a_value_come_from_one_frame(low, high):
    words = subframes(40)
    words[:, 4] = words[:, 5] = np.arange(40) // 4
    layout = HEADER + f"X,{low},5,12,12,,,,,0,\nX,{high},6,12,12,,,,,12,\n"
    found, _ = read(frames(words), layout)
    assert found["X"].values.tolist() == np.repeat(np.arange(10) * 4097, len(low)).tolist()


def test_a_value_whose_other_part_was_lost_is_masked():
    words = subframes(41, first=3)
    found, _ = read(frames(words), HEADER + "X,4,5,12,12,,,,,0,\nX,1,6,12,12,,,,,12,\n")
    assert found["X"].valid.tolist() == [False] + [True] * 10


def test_lost_sync_is_regained_and_the_gap_is_reported():
    words = subframes(40)
    bits = to_bits(words, word_bits=12)
    bits = np.delete(bits, np.s_[10 * 768 + 40 : 10 * 768 + 45])
    bits[20 * 768 : 24 * 768] = 0
    found, [note] = read(from_bits(bits))
    seconds = found["X"].times.astype(int)
    assert sorted(set(range(40)) - set(seconds)) == [10, 19, 20, 21, 22, 23, 24]
    assert found["X"].values.tolist() == words[seconds, 6].tolist()
    assert "sync was lost and regained (2), first at 10 s: about 7 s" in note


def test_frames_without_a_layout_say_what_they_need():
    with pytest.raises(UnreadableFileError, match="128 words a second, which need a layout"):
        read_recording(frames(subframes(8, 128)))


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ("a,b\n1,2\n", "needs a row of names"),
        ("name,word,msb,bits,singed\nX,7,12,12,yes\n", "no column singed"),
        (HEADER + "X,1234,7,13,12,,,,,,\n", "line 2, msb"),
        (HEADER + "X,1234,7,4,12,,,,,,\n", "12 bits do not fit under bit 4"),
        (HEADER + "X,1234,99,12,12,,,,,,\n", "a subframe has 64 words"),
        (HEADER + "X,1234,7,12,12,,,,,,3\n", "needs a row superframe_counter"),
        (ONE_WORD + "X,1234,8,12,12,,,,,,\n", "parts of X overlap"),
        ("name,word,msb,bits,samples_per_second\nX,7,12,12,0.25\n", "cannot hold 0.25"),
    ],
)
def test_a_wrong_layout_is_refused_with_its_cause(layout, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read(frames(subframes(8)), layout)
