"""`flightsift replay`: feed a recording to a running server's live endpoint."""

import json
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import httpx
from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect

from flightsift.cli.options import failing_for
from flightsift.cli.output import fail, print_json, say, warn
from flightsift.flying.en_route import Stretch, en_route
from flightsift.formats import Options, read_recording
from flightsift.pipeline.fleets import fleet_type
from flightsift.recording import Parameter, Recording
from flightsift.segmentation import find_flights
from flightsift.server.core.accounts.guards import COOKIE, CSRF_HEADER
from flightsift.server.core.trust import tls_context
from flightsift.wording import count

Message = list[dict[str, Any]]


def read_flight(file: Path, options: Options) -> tuple[Recording, list[Stretch]]:
    """Read a file, and return its recording and its en-route stretches, or end the command."""
    with failing_for(file):
        recording = read_recording(file.read_bytes(), options)
    stretches = [each for flight in find_flights(recording) for each in en_route(flight.phases)]
    if not stretches:
        fail(f"{file.name}: it has no minute en route")
    return recording, stretches


def messages(parameters: Sequence[Parameter], stretch: Stretch) -> Iterator[Message]:
    """Yield a message of samples for each second of a stretch.

    Each message ends with an empty sample, so that time passes in a gap too.
    """
    for second in range(*stretch):
        samples: dict[float, dict[str, float]] = defaultdict(dict)
        for p in parameters:
            part = slice(*p.times.searchsorted([second, second + 1]))
            for t, value in zip(p.times[part].tolist(), p.values[part].tolist(), strict=True):
                if value == value:
                    samples[t][p.key] = value
        samples.setdefault(second + 0.999, {})
        yield [{"t": t, "values": samples[t]} for t in sorted(samples)]


def replay(
    file: Path,
    flight: tuple[Recording, list[Stretch]],
    url: str,
    credentials: dict[str, str],
    fleet: str | None,
    speed: float,
    as_json: bool,
) -> None:
    """Sign in to a server, stream a flight to its live endpoint, and print the warnings."""
    recording, stretches = flight
    url, trust = url.rstrip("/"), tls_context()
    try:
        with httpx.Client(
            base_url=f"{url}/api/v1", timeout=30, trust_env=False, verify=trust
        ) as client:
            csrf = _json_of(client.post("/session", json=credentials))["csrf_token"]
            client.headers[CSRF_HEADER] = csrf
            try:
                fleets = _json_of(client.get("/fleets", params={"limit": 500}))["items"]
                path = f"/fleets/{_fleet_id(fleets, recording, fleet)}/live"
                query = {"name": file.name, "simulated": str(recording.simulated)}
                address = str(client.build_request("GET", path, params=query).url)
                headers = {"Cookie": f"{COOKIE}={client.cookies[COOKIE]}", CSRF_HEADER: csrf}
                with connect(
                    f"ws{address[4:]}",
                    additional_headers=headers,
                    proxy=None,
                    ssl=trust if url.startswith("https:") else None,
                ) as socket:
                    result = _feed(socket, url, recording, stretches, speed)
            finally:
                client.delete("/session")
    except (httpx.HTTPError, httpx.InvalidURL, WebSocketException, OSError) as error:
        fail(f"Cannot stream to {url}: {error}. Is Flightsift running there?")
    if as_json:
        print_json(result)
    else:
        what = "simulated flight" if recording.simulated else "flight"
        say(f"{count(len(result['warnings']), 'warning')} in {result['seconds']:,} s of {what}.")


def _json_of(response: httpx.Response) -> Any:
    try:
        body = response.json()
    except ValueError:
        fail(f"{response.url} does not answer as Flightsift does.")
    return body if response.is_success else fail(str(body.get("detail", response.status_code)))


def _fleet_id(fleets: list[dict[str, Any]], recording: Recording, name: str | None) -> int:
    """Return the id of the named fleet, or else of the fleet of the recording's type.

    A recording of no type goes to the only fleet, if there is just one.
    """
    alike = [fleet for fleet in fleets if fleet["simulated"] == recording.simulated]
    wanted = (name or fleet_type(recording)).casefold()
    for fleet in [*alike, *(fleets if name else [])]:
        if wanted in (fleet["name"].casefold(), str(fleet["id"])):
            return fleet["id"]
    if len(alike) == 1 and not name and not recording.aircraft_type:
        return alike[0]["id"]
    listed = "; ".join(fleet["name"] for fleet in fleets) or "none yet"
    return fail(f"Choose a fleet with --fleet. The server has: {listed}.")


def _received(socket: ClientConnection) -> Any:
    answer = json.loads(socket.recv(timeout=60))
    return fail(answer["error"]) if "error" in answer else answer


def _feed(
    socket: ClientConnection, url: str, recording: Recording, stretches: list[Stretch], speed: float
) -> dict[str, Any]:
    greeting = _received(socket)
    warn(f"Follow it at {url}/streams/{greeting['stream_id']}")
    wanted = {each["name"]: recording.get(each["name"]) for each in greeting["parameters"]}
    if lacking := [name for name, parameter in wanted.items() if parameter is None]:
        warn(f"The file lacks {', '.join(lacking)}.")
    warnings, seconds, started = [], 0, time.monotonic()
    for stretch in stretches:
        # An empty sample announces the jump to a new stretch, which the next one then confirms.
        socket.send(json.dumps({"t": stretch[0], "values": {}}))
        _received(socket)
        for message in messages([p for p in wanted.values() if p], stretch):
            seconds += 1
            time.sleep(max(started + seconds / speed - time.monotonic(), 0) if speed else 0)
            socket.send(json.dumps(message))
            answer = _received(socket)
            warnings += answer["warnings"]
            for warning in answer["warnings"]:
                warn(f"Warning at {warning['t']:.0f} s: {warning['summary']}")
            for refusal in answer["refused"]:
                warn(f"Refused: {refusal['detail']}")
    return {
        "stream_id": greeting["stream_id"],
        "seconds": seconds,
        "warnings": warnings,
        "simulated": recording.simulated,
    }
