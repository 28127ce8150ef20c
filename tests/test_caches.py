import os
import subprocess
import sys
import tempfile

import numpy as np
import pytest

from flightsift import caches

COMPILED = """
from flightsift.compiling import compiled

@compiled()
def double(number):
    return 2 * number

print(double(21), len(double.stats.cache_hits))
"""


def test_arrays_are_made_once_and_again_when_their_source_or_their_file_changes(
    tmp_path, monkeypatch
):
    (source := tmp_path / "list.csv").write_text("1")
    folders, made = [source / "cannot be written", tmp_path / "cache"], []
    monkeypatch.setattr(caches, "_folders", lambda: folders)

    def make():
        made.append(int(source.read_text()))
        return {"numbers": np.array(made[-1:])}

    def numbers():
        return caches.remembered("list.npz", [source], make)["numbers"].tolist()

    assert (numbers(), numbers(), made) == ([1], [1], [1])
    source.write_text("22")
    assert (numbers(), numbers(), made) == ([22], [22], [1, 22])
    kept = folders[1] / "list.npz"
    kept.write_bytes(kept.read_bytes()[:-40])
    assert (numbers(), numbers(), made) == ([22], [22], [1, 22, 22])
    folders.pop()
    assert numbers() == [22]


@pytest.mark.parametrize("taken", ["open to others", "a link"])
def test_a_temporary_folder_that_another_could_write_to_is_not_used(tmp_path, monkeypatch, taken):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    folder = caches.private_temporary_folder()
    assert folder.parent == tmp_path
    if taken == "a link":
        folder.symlink_to(folder.rename(tmp_path / "elsewhere"))
    else:
        folder.chmod(0o777)
    assert caches.private_temporary_folder() is None


def test_compiled_code_is_kept_where_neither_the_package_nor_home_can_be_written(tmp_path):
    (tmp_path / "kernel.py").write_text(COMPILED)
    # A file in a folder's place stops root too.
    (blocked := tmp_path / "__pycache__").touch()
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    environment = os.environ | places | {"TMPDIR": str(tmp_path)}
    command = [sys.executable, tmp_path / "kernel.py"]
    runs = [subprocess.check_output(command, env=environment, text=True) for _ in range(2)]
    assert runs == ["42 0\n", "42 1\n"]
