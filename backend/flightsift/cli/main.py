"""The commands and their options."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import typer

import flightsift
from flightsift.cores import limit_threads
from flightsift.detectors.futura import FALSE_ALARMS_PER_HOUR
from flightsift.pipeline.registry import DEFAULT, DETECTORS

app = typer.Typer(
    help="Find the flights that stand out from their peers, and say why.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

DataDir = Annotated[
    Path | None,
    typer.Option(help="Where the embedded store lives.", show_default="./flightsift-data"),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
AircraftType = Annotated[str | None, typer.Option(help="The type, for files that state none.")]
LayoutFile = Annotated[Path | None, typer.Option(help="The layout table for raw ARINC 717 frames.")]
MappingFile = Annotated[Path | None, typer.Option(help="A mapping, as the dashboard saves one.")]
DayFirst = Annotated[
    bool | None,
    typer.Option("--day-first/--month-first", help="How to read a date such as 03/04/2024."),
]
DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None,
    typer.Option(help="The order of day, month and year in a date such as 24-06-21."),
]
Zone = Annotated[
    str | None,
    typer.Option(
        help="For times that state none: UTC, UTC-5, Europe/Paris, or local to the airport."
    ),
]
Units = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=UNIT", help="A column's unit, such as IAS=mph. May be repeated."),
]
TerrainFolder = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="SRTM tiles and GeoTIFFs of the ground.")
]
AirspaceFiles = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="An OpenAir file. May be repeated.")
]


Detector = StrEnum("Detector", [*DETECTORS, "all"])  # type: ignore[misc]
# Most of what a command allocates lives to its end, so frequent collections find nothing.
_COLLECT_AFTER = 100_000


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"flightsift {flightsift.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    if context.invoked_subcommand not in ("serve", "worker"):
        limit_threads()
        gc.set_threshold(_COLLECT_AFTER)
        atexit.register(gc.freeze)


@contextmanager
def _loading() -> Iterator[None]:
    """Import with the garbage collector off, and exempt what was loaded from later collections."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _share_cores_among_workers() -> None:
    from flightsift.server.core.settings import Settings

    with suppress(ValueError):  # opening the store says what is wrong with the settings
        limit_threads(Settings().worker_processes + 1)


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    data_dir: DataDir = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Load a simulated fleet into an empty store.")
    ] = False,
) -> None:
    """Start the dashboard, and a worker unless FLIGHTSIFT_BROKER_URL is set."""
    _share_cores_among_workers()
    with _loading():
        from flightsift.cli import serving

    serving.serve(host, port, data_dir, demo)


@app.command()
def worker(
    data_dir: DataDir = None,
    queue: Annotated[
        Literal["jobs", "training"] | None,
        typer.Option(help="Serve only this queue.", show_default="both"),
    ] = None,
    until_stdin_closes: Annotated[bool, typer.Option(hidden=True)] = False,
) -> None:
    """Start two workers: one imports and analyses uploads, and the other trains baselines."""
    _share_cores_among_workers()
    from flightsift.cli import working

    working.work(data_dir, queue, until_stdin_closes)


@app.command()
def user(
    name: str,
    password: Annotated[
        str, typer.Option(prompt=True, hide_input=True, confirmation_prompt=True, hidden=True)
    ],
    data_dir: DataDir = None,
    role: Annotated[
        Literal["administrator", "gatekeeper", "analyst", "viewer", "pilot"] | None,
        typer.Option(show_default="as it is, or analyst"),
    ] = None,
) -> None:
    """Add a user, or set an existing user's password and turn their one-time codes off."""
    from flightsift.cli.startup import open_store, plain_errors
    from flightsift.server.core.accounts.models import Role
    from flightsift.server.core.accounts.one_time_codes import turn_off
    from flightsift.server.core.accounts.service import find_user, set_password
    from flightsift.server.core.audit import service as audit

    with plain_errors(), open_store(data_dir).session() as db:
        told = f"Set the password of {name} on the command line"
        audit.expect(db, "", "users", f"{told}, and made them {role}" if role else told)
        if known := find_user(db, name):
            turn_off(db, known)
        created = set_password(db, name, password, Role(role) if role else None)
    typer.echo(f"Added {name}." if created else f"Changed the password of {name}.")


@app.command()
def backup(file: Path, data_dir: DataDir = None) -> None:
    """Write the whole store into one archive, also while Flightsift runs."""
    from flightsift.cli import safekeeping

    safekeeping.backup(file, data_dir)


@app.command()
def restore(file: Path, data_dir: DataDir = None) -> None:
    """Fill an empty store, on SQLite or PostgreSQL, from a backup."""
    from flightsift.cli import safekeeping

    safekeeping.restore(file, data_dir)


@app.command()
def verify(data_dir: DataDir = None, as_json: AsJson = False) -> None:
    """Check every checksum and reference in the store, and rebuild what can be derived."""
    from flightsift.cli import safekeeping

    safekeeping.verify(data_dir, as_json)


@app.command()
def inspect(
    file: Path,
    as_json: AsJson = False,
    layout: LayoutFile = None,
    mapping: MappingFile = None,
    day_first: DayFirst = None,
    date_order: DateOrder = None,
    zone: Zone = None,
    unit: Units = None,
    recording: Annotated[
        int | None, typer.Option(min=1, help="Which power cycle. By default, the longest.")
    ] = None,
) -> None:
    """Show the format, parameters and notes that are read from one file."""
    from flightsift.cli import inspecting
    from flightsift.cli.options import read_answers, read_options

    answers = read_answers(day_first, date_order, zone, unit)
    inspecting.inspect(file, as_json, read_options(layout, mapping, answers), recording)


@app.command("import")
def import_files(
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Files, folders or archives.", show_default=False)
    ] = None,
    data_dir: DataDir = None,
    aircraft_type: AircraftType = None,
    tail: Annotated[str | None, typer.Option(help="For files that state none.")] = None,
    layout: LayoutFile = None,
    mapping: MappingFile = None,
    day_first: DayFirst = None,
    date_order: DateOrder = None,
    zone: Zone = None,
    unit: Units = None,
    watch: Annotated[bool, typer.Option("--watch", help="Go on importing what arrives.")] = False,
    settle: Annotated[
        float, typer.Option(min=0, help="Seconds that a watched file must stay unchanged.")
    ] = 10,
    terrain: TerrainFolder = None,
    airspace: AirspaceFiles = None,
) -> None:
    """Load files into the store and analyse them, with or without a running server."""
    if not (paths or ((terrain or airspace) and not watch)):
        raise typer.BadParameter("name the files, folders or archives.", param_hint="PATHS")
    with _loading():
        from flightsift.cli.importing import import_paths, import_world
    from flightsift.cli.options import read_answers

    answers = read_answers(day_first, date_order, zone, unit)
    if terrain or airspace:
        import_world(data_dir, terrain, airspace or [], then_work=not paths)
    if paths:
        after_s = settle if watch else None
        import_paths(paths, data_dir, aircraft_type, tail, layout, mapping, answers, after_s)


@app.command()
def fetch_terrain(data_dir: DataDir = None) -> None:
    """Fetch the terrain tiles that the stored flights lack, from FLIGHTSIFT_TERRAIN_URL."""
    with _loading():
        from flightsift.cli.importing import fetch_lacking_terrain

    fetch_lacking_terrain(data_dir)


@app.command()
def analyze(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders or archives.")],
    aircraft_type: AircraftType = None,
    detector: Annotated[
        list[Detector] | None,
        typer.Option(
            help="May be repeated. `all` does what a server would do with these files.",
            show_default=DEFAULT,
        ),
    ] = None,
    baseline: Annotated[
        list[Path] | None,
        typer.Option(help="Normal flights to learn from, for learned detectors. May be repeated."),
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(help="A parameter to leave out. May be repeated.")
    ] = None,
    as_json: AsJson = False,
    false_alarms_per_hour: Annotated[
        float, typer.Option(min=0.001, max=10, help="What turbulence warnings are tuned for.")
    ] = FALSE_ALARMS_PER_HOUR,
    layout: LayoutFile = None,
    mapping: MappingFile = None,
    day_first: DayFirst = None,
    date_order: DateOrder = None,
    zone: Zone = None,
    unit: Units = None,
    profile: Annotated[
        Path | None,
        typer.Option(help="A fleet's limits, for events.", show_default="the starting ones"),
    ] = None,
    lof_method: Annotated[
        Literal["views", "published"], typer.Option(help="How approaches are compared.")
    ] = "views",
    form: Annotated[
        Literal["default", "published", "adapted", "plain"],
        typer.Option(help="The form of the whole-flight detectors."),
    ] = "default",
    terrain: TerrainFolder = None,
    airspace: AirspaceFiles = None,
) -> None:
    """Analyse files as the workers would, with no server and nothing stored."""
    with _loading():
        from flightsift.cli import analysing
    from flightsift.cli.options import read_answers, read_options, read_profile
    from flightsift.cli.world_files import read_world
    from flightsift.pipeline.choices import Choices

    names = [str(name) for name in detector or ()] or [DEFAULT]
    if terrain or airspace:  # they would be of no use without the detector that measures events
        names += [name for name, each in DETECTORS.items() if each.measures and name not in names]
    options = read_options(layout, mapping, read_answers(day_first, date_order, zone, unit))
    choices = Choices(
        ignore=ignore or [],
        profile=read_profile(profile) if profile else None,
        lof_method=lof_method,
        form=form,
        false_alarms_per_hour=false_alarms_per_hour,
    )
    world = read_world(terrain, airspace or [])
    analysing.analyze(paths, baseline or [], names, aircraft_type, options, choices, world, as_json)


@app.command()
def replay(
    file: Path,
    url: Annotated[str, typer.Option(help="The server.")] = "http://127.0.0.1:8000",
    user: Annotated[str | None, typer.Option(help="Asked for if left out.")] = None,
    password: Annotated[str | None, typer.Option(envvar="FLIGHTSIFT_PASSWORD", hidden=True)] = None,
    code: Annotated[str, typer.Option(help="The one-time code, if the user needs one.")] = "",
    fleet: Annotated[
        str | None, typer.Option(help="Its name or id.", show_default="that of the file's type")
    ] = None,
    speed: Annotated[float, typer.Option(min=0, help="Times real time. 0 does not wait.")] = 1,
    as_json: AsJson = False,
    layout: LayoutFile = None,
    mapping: MappingFile = None,
) -> None:
    """Stream a recording's en-route part to a server's live turbulence warning.

    The password is asked for, unless FLIGHTSIFT_PASSWORD holds it.
    """
    from flightsift.cli import replaying
    from flightsift.cli.options import read_options

    flight = replaying.read_flight(file, read_options(layout, mapping))
    credentials = {
        "username": user or typer.prompt("User name", err=True),
        "password": password or typer.prompt("Password", hide_input=True, err=True),
        "code": code,
    }
    replaying.replay(file, flight, url, credentials, fleet, speed, as_json)
