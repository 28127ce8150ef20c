import io

import pytest

from flightsift.formats import UnreadableFileError, archive
from tests.support import zipped


def listing(content):
    members = archive.members(io.BytesIO(content))
    return {m.path: m.content.read() if m.content else m.error for m in members}


def test_folders_and_inner_archives_are_walked_and_clutter_is_skipped():
    content = zipped({"a/x.csv": "x", "__MACOSX/a/._x.csv": "", "b.zip": zipped({"y.csv": "y"})})
    assert listing(content) == {"a/x.csv": b"x", "b.zip/y.csv": b"y"}


def test_a_damaged_member_does_not_stop_the_others():
    content = bytearray(zipped({"bad.csv": "abc" * 500, "good.csv": "fine"}))
    content[45] ^= 0xFF
    found = listing(bytes(content))
    assert found["good.csv"] == b"fine"
    assert "cannot be unpacked" in found["bad.csv"]


def test_nesting_has_a_limit():
    content = b"x"
    for _ in range(archive.MAX_DEPTH + 1):
        content = zipped({"inner.zip": content})
    assert list(listing(content).values()) == ["archives are nested more than 3 deep"]


@pytest.mark.parametrize("limit", ["MAX_ENTRIES", "MAX_UNPACKED_BYTES"])
def test_an_archive_past_a_limit_is_refused_before_any_member(monkeypatch, limit):
    monkeypatch.setattr(archive, limit, 1)
    with pytest.raises(UnreadableFileError, match="limit"):
        next(archive.members(io.BytesIO(zipped({"a": "1", "b": "2"}))))


def test_an_archive_cut_short_is_refused():
    with pytest.raises(UnreadableFileError, match="damaged or cut short"):
        listing(zipped({"a": "1"})[:-10])
