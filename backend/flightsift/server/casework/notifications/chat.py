"""Send one message to a channel of Slack or Teams, through Apprise."""

import re
from typing import Any

from apprise import Apprise, AppriseAsset, NotifyFormat
from apprise.plugins.slack import NotifySlack
from apprise.plugins.workflows import NotifyWorkflows

from flightsift.server.core.errors import FlightsiftError

# Only these two of Apprise's services, and only by the URLs that they give their users.
_SERVICES: dict[str, Any] = {"slack": NotifySlack, "teams": NotifyWorkflows}


def kind_of(url: str) -> str | None:
    """Return "slack" or "teams" for a webhook URL of that service, or None for any other URL."""
    return next((kind for kind, each in _SERVICES.items() if each.parse_native_url(url)), None)


def post(url: str, subject: str, text: str) -> None:
    """Post a message to the Slack or Teams channel that a webhook URL belongs to."""
    kind = kind_of(url)
    assert kind
    if kind == "teams":
        # Teams reads Markdown and mentions, and has no escape for them. Lines need a gap between.
        subject, text = (re.sub(r"(?<=\])(?=\()|(?<=<)(?=/?at>)", " ", t) for t in (subject, text))
        text = re.sub(r"\n+ *", "\n\n", text)
    address = _SERVICES[kind].parse_native_url(url) | {"overflow": "split"}
    # With no image, a reader's client fetches nothing from a third host.
    name = "Flightsift"
    asset = AppriseAsset(app_id=name, app_desc=name, image_url_mask="", image_url_logo="")
    channel = Apprise.instantiate(address, asset=asset)
    written = NotifyFormat.MARKDOWN if kind == "teams" else NotifyFormat.TEXT
    title = " ".join(subject.split())
    if not (channel and Apprise(channel).notify(text, title, body_format=written)):
        raise FlightsiftError(f"{kind.capitalize()} could not be reached, or refused the message")
