"""Without the real recordings a plain clone passes, and CI does not."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.parametrize(("ci", "outcome"), [("", "1 skipped"), ("true", "1 error")])
def test_missing_data_skips_a_test_but_fails_it_in_ci(tmp_path, ci, outcome):
    (tmp_path / "test_it.py").write_text("def test_it(data): pass")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "tests.conftest", tmp_path],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"CI": ci, "TEST_DATA": str(tmp_path / "nowhere")},
        capture_output=True,
        text=True,
    )
    assert outcome in done.stdout
