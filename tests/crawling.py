"""Fetch all that a user can."""

import html
import re
from typing import get_args

from flightsift.server.core.accounts.rules import allows
from flightsift_frontend.pages.casework.flight import Tab
from harness.support import routes

TABS = get_args(Tab)


def address(path, number=1):
    return re.sub(r"\{\w+\}", str(number), path.replace("{detector}", "stc"))


def crawl(client, app, roles_left_out=()):
    """Every route's answer, and every page that those lead to."""
    waiting = [
        f"{address(path, number)}?{query}"
        for method, path in routes(app)
        for number in ((1, 2) if "{" in path else (1,))
        for query in ["verdict=all&parameter=FlightNo&show=FlightNo&show=DATE_DAY"]
        if method == "GET" and "openapi" not in path
        if not any(allows(role, method, address(path)) for role in roles_left_out)
    ]
    waiting += ["/api/v1/flights/2/samples?parameter=DATE_DAY", "/trends?by=week"]
    waiting += [f"/flights/{number}?tab={tab}" for number in (1, 2) for tab in TABS]
    seen, kinds = {}, set()
    while waiting:
        answer = client.get(url := waiting.pop())
        seen[url] = f"{answer.headers}\n{answer.text}"
        assert answer.status_code < 500 or url.startswith("/readyz"), url
        for link in map(html.unescape, re.findall(r'href="(/(?!static)[^"#]*)', answer.text)):
            # One link of each shape is enough.
            kind = link.partition("?")[0], frozenset(re.findall(r"[?&](\w+)=", link))
            if kind not in kinds and not any(
                allows(r, "GET", link.partition("?")[0]) for r in roles_left_out
            ):
                kinds.add(kind)
                waiting.append(link)
    return seen
