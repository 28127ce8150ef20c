"""`import`, `inspect` and `analyze` on real files, against the scripts that only parse them."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from benchmarks.product.running import FLIGHTSIFT, Cost, in_turns, run
from flightsift.cores import available_cores
from flightsift.pipeline.registry import DETECTORS
from flightsift.server.core.settings import Settings
from harness.deployments import opened

_SCRIPT = """import sys, time, {module}
began = time.process_time()
for file in sys.argv[1:]:
    {module}.{call}
print(time.process_time() - began)"""
# With the one option that turns padded cells into numbers.
_READ_CSV = "read_csv(file, skiprows=2, skipinitialspace=True, encoding='latin-1')"
PANDAS = _SCRIPT.format(module="pandas", call=_READ_CSV)
SCIPY = _SCRIPT.format(module="scipy.io", call="loadmat(file)")


def cessna_logs(shared: Path) -> list[Path]:
    return sorted(shared.glob("data/c172-g1000/*/*.csv"))


def dashlink_files(shared: Path) -> list[Path]:
    return sorted(shared.glob("data/dashlink/*.mat"))


def script(text: str, files: Sequence[Path]) -> Cost:
    return run(sys.executable, "-c", text, *files)


def _import(files: Sequence[Path], new_store: bool = False) -> float:
    with tempfile.TemporaryDirectory() as folder:
        if not new_store:
            with opened(Settings(data_dir=Path(folder))):
                pass
        return run(*FLIGHTSIFT, "import", *files, "--data-dir", folder).processor_s


def _compare_import(files: Sequence[Path], peer: str, text: str) -> None:
    took = in_turns(
        5,
        {
            "parse": lambda: float(script(text, files).output),
            "import": lambda: _import(files),
            "new": lambda: _import(files, new_store=True),
            "script": lambda: script(text, files).processor_s,
            "one": lambda: _import([min(files, key=lambda file: file.stat().st_size)]),
        },
    )
    print(f"{len(files)} files into an empty store: {took['import']:.1f} s of processor time")
    print(f"  {took['import'] / took['parse']:.1f} x the parse by {peer}, {took['parse']:.2f} s")
    print(f"  {took['import'] / took['script']:.1f} x that script with its start-up")
    print(f"  {took['new'] / took['parse']:.1f} x the parse if the store must be made too")
    print(f"  the smallest file alone: {took['one']:.1f} s, {took['one'] / took['parse']:.1f} x")


def imports(shared: Path) -> None:
    _compare_import(cessna_logs(shared), "pandas (target 15, goal 5)", PANDAS)
    _compare_import(dashlink_files(shared), "scipy", SCIPY)


def _compare_inspect(log: Path) -> None:
    ours, theirs = in_turns(
        7,
        {
            "ours": lambda: run(*FLIGHTSIFT, "inspect", log).processor_s,
            "theirs": lambda: script(PANDAS, [log]).processor_s,
        },
    ).values()
    size = f"{log.stat().st_size / 1e6:.1f} MB"
    print(f"inspect, {size}: {ours:.2f} s, {ours / theirs:.2f} x a pandas script (target 1.5)")


def inspect(shared: Path) -> None:
    logs = sorted(cessna_logs(shared), key=lambda file: file.stat().st_size)
    for log in logs[0], logs[len(logs) // 2], logs[-1]:
        _compare_inspect(log)


@contextmanager
def _every_core_busy() -> Iterator[None]:
    spin = [sys.executable, "-c", "while True: pass"]
    others = [subprocess.Popen(spin) for _ in range(available_cores())]
    try:
        yield
    finally:
        for process in others:
            process.kill()
            process.wait()


def busy(shared: Path) -> None:
    """Time each detector on a quiet machine and on one whose cores are all busy.

    It uses the aircraft with the most logs, and includes training.
    """
    logs = cessna_logs(shared)
    tail = max({log.parent for log in logs}, key=lambda t: sum(log.parent == t for log in logs))
    analyses = {name: ["--detector", name, "--baseline", tail] for name in DETECTORS}
    run(*FLIGHTSIFT, "analyze", tail, "--detector", "lof", "--detector", "nadca")
    for name, options in (analyses | {"lof, published": ["--lof-method", "published"]}).items():
        command = *FLIGHTSIFT, "analyze", tail, "--json", *options
        quiet = run(*command)
        with _every_core_busy():
            crowded = run(*command)
        ratio, same = crowded.elapsed_s / quiet.elapsed_s, crowded.output == quiet.output
        print(f"{name}: {quiet.elapsed_s:.0f} s quiet, {ratio:.2f} x busy (target 3)", end="")
        print("" if same else ", with other results", flush=True)
