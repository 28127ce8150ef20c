"""The limits that keep the layout plain. import-linter holds the direction of imports."""

import ast
import re
from pathlib import Path

import pytest

from flightsift.pipeline.registry import DETECTORS

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "backend" / "flightsift"
SOURCE = [*PACKAGE.rglob("*.py"), *(ROOT / "workers").rglob("*.py")]
# Python programs import the two forms of this detector, so each has a folder.
FORMS = {"lof_views": "lof", "lof_tukey": "lof"}
# By detector, a pattern for what else could stand for it. "lof", "takeoff", "events" and "history"
# are also a score, a phase, a table and a plain word, so those count where they name a package.
ALIASES = {
    "lof": r"lof_(method|views|tukey)|Lof[A-Z]\w*",
    "takeoff": "",
    "events": r"EVENT",
    "history": r"ACROSS_FLIGHTS",
    "nadca": r"(?i:nadca)|SENSOR_FAULT",
    "stc": r"(?i:stc)",
    "davac": r"(?i:davac)",
    "futura": r'(?i:futura)|TURBULENCE|"turbulence"',
}
EXCEPTIONS = {
    "cli/main.py",  # the options --lof-method and --false-alarms-per-hour
    "detectors/takeoff/detector.py",  # it is lof's default form, on another window
    "server/archive/fleets/models.py",  # the column lof_method
    "server/archive/fleets/schemas.py",  # the same key in the API
}
PROSE = r"summary|message|headline|sentence|sequel|rarity|note|detail|situation|says|problem|doubt"


def folders_in(package):
    return {file.parent.name for file in package.glob("*/__init__.py")}


def names(text, name):
    """Whether source code names a detector: by a package, an alias, its title or a comparison."""
    title = DETECTORS[name].title
    ways = [
        rf"detectors[./]{name}\b|detectors import [^\n]*\b{name}\b",
        rf'(detector|DETECTORS)\W{{1,6}}(in_\W+)?"{name}"',
        *[re.escape(f'"{title}"')] * (" " in title),
        *[rf"(?<![A-Za-z_])({ALIASES[name]})(?![A-Za-z])"] * bool(ALIASES[name]),
    ]
    return re.search(
        "|".join(ways), text.replace("Nature.EVENT", "").replace('EVENT = "event"', "")
    )


def test_each_detector_has_one_name_in_every_folder():
    assert folders_in(PACKAGE / "detectors") == {*DETECTORS, *FORMS, "shared"}
    assert folders_in(PACKAGE / "server" / "detectors") <= {*DETECTORS, "shared"}
    assert ALIASES.keys() == DETECTORS.keys()


def test_only_four_files_name_a_detector_outside_its_folders_and_the_registry():
    naming = set()
    for file in SOURCE:
        folder = re.search(r"/detectors/(\w+)/", file.as_posix())
        others = DETECTORS.keys() - {folder and FORMS.get(folder[1], folder[1])}
        if any(names(file.read_text(), name) for name in others):
            naming.add(file.as_posix().removeprefix(f"{PACKAGE.as_posix()}/"))

    assert naming - {"pipeline/registry.py"} == EXCEPTIONS


def test_no_code_takes_a_sentence_apart_or_compares_it():
    def is_prose(node):
        return re.fullmatch(rf"(\w+_)?({PROSE})", getattr(node, "attr", getattr(node, "id", "")))

    def is_words(node):
        named = isinstance(node, ast.Name) and node.id.isupper()
        return named or (
            isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value
        )

    cutting = r"(starts|ends)with|r?partition|r?split|removeprefix|r?find|index|i?like|contains"
    reading = []
    for file in (*SOURCE, *(ROOT / "frontend").rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text())):
            sides = [node.left, *node.comparators] if isinstance(node, ast.Compare) else []
            compared = sum(map(bool, map(is_prose, sides))) + any(map(is_words, sides)) > 1
            cut = isinstance(node, ast.Attribute) and re.fullmatch(cutting, node.attr)
            if compared or (cut and is_prose(node.value)):
                reading.append(f"{file.name}: {ast.unparse(node)}")

    assert reading == []


def test_the_package_has_the_top_folders_of_its_design():
    library = "recording world formats segmentation flying limits detectors triage simulation"
    assert folders_in(PACKAGE) == {*library.split(), "pipeline", "server", "cli"}


def test_a_line_of_markup_fits_the_screen():
    too_long = [
        f"{file.name}:{number}"
        for file in (ROOT / "frontend").rglob("*.html")
        for number, line in enumerate(file.read_text().splitlines(), start=1)
        if len(line) > 140
    ]

    assert too_long == []


@pytest.mark.parametrize(
    ("folder", "apart"),
    [("tests", "benchmarks"), ("benchmarks", "tests"), ("harness", "tests|benchmarks")],
)
def test_tests_and_benchmarks_share_only_the_harness(folder, apart):
    files, imports = (ROOT / folder).rglob("*.py"), rf"(?m)^\s*(from|import) ({apart})\b"

    assert [file.name for file in files if re.search(imports, file.read_text())] == []


def test_every_public_function_of_the_product_says_what_it_does():
    """Whether it says so plainly takes a reader. A method may leave that to its protocol."""
    silent = [
        f"{file.name}: {node.name}"
        for file in (*SOURCE, *(ROOT / "frontend").rglob("*.py"))
        for node in ast.parse(file.read_text()).body
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
        and not (node.name.startswith("_") or ast.get_docstring(node))
    ]

    assert silent == []
