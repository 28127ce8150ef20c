import gzip
import io

import pytest

from flightsift.formats import UnreadableFileError, archive
from harness.support import zipped
from tests.containers import tarred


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


def test_tar_and_gzip_alone_together_and_inside_each_other():
    inner = {"a/x.csv": b"x", "./y.csv.gz": gzip.compress(b"y"), "z.zip": zipped({"z": "z"})}
    wanted = {"a/x.csv": b"x", "y.csv.gz/y.csv": b"y", "z.zip/z": b"z"}
    assert listing(tarred(inner)) == listing(tarred(inner, gzipped=True)) == wanted


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize("path", ["../x", "/etc/x", "a/../../x", "C:\\x", "..\\x"])
def test_a_path_that_leaves_its_archive_is_refused(pack, path):
    found = listing(pack({path: b"x", "fine": b"y"}))
    assert list(found.values()) == ["its path leaves the archive", b"y"]


def test_a_link_is_not_followed_and_a_tar_cut_short_says_so():
    assert listing(tarred({"link": None})) == {"link": "a link or a device, not a file"}
    assert "cut short" in listing(tarred({"a": b"1", "b": b"2"})[:1100])["the rest"]


@pytest.mark.parametrize("pack", [gzip.compress, lambda zeros: zipped({"a": zeros})])
def test_a_bomb_is_refused_early(monkeypatch, pack):
    monkeypatch.setattr(archive, "_RATIO_FROM_BYTES", 1000)
    with pytest.raises(UnreadableFileError, match="500 times its size"):
        listing(pack(bytes(8 * 1024**2)))
