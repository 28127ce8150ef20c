import io

from flightsift.formats import read_recording
from flightsift.pipeline.decoding import DecodedOnce
from flightsift.recording.packing import pack_recording, unpack_recording
from harness.samples import rig_table


def test_each_detector_gets_what_it_would_have_decoded_itself():
    packed, decodings = pack_recording(read_recording(rig_table())), []

    def load(only=None):
        decodings.append(only)
        return unpack_recording(io.BytesIO(packed), only)

    wishes = [["airspeed", "pitch"], ["pitch"], ["flow"], ["airspeed", "flow"], []]
    expected = [[p.source for p in load(only).parameters] for only in wishes]
    assert expected[2]
    decodings.clear()
    shared = DecodedOnce(load)
    assert [[p.source for p in shared(only).parameters] for only in wishes] == expected
    assert len(decodings) == 2
