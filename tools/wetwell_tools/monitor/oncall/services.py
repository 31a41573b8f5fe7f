"""Where messages go: Apprise's services, with their limits and their ways with incidents."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from wetwell_station.errors import InputError
from wetwell_tools.monitor.oncall.targets import Target
from wetwell_tools.secrets_file import Secrets

FAILURE, WARNING, SUCCESS = "failure", "warning", "success"

Send = Callable[[str, str], bool]
"""Takes the title and the body, and says whether they were delivered."""

# The services that keep incidents, and the attribute of Apprise's plugin that names one. Left to
# themselves they give every message one name, or go by its title, so a clear closes the wrong one.
INCIDENT_NAMES = {
    "NotifyOpsgenie": "alias",
    "NotifyJira": "alias",
    "NotifyPagerDuty": "dedup",
    "NotifySplunk": "entity_id",
}
ALERT_ADDRESSES = {"NotifyOpsgenie": "OPSGENIE_API_LOOKUP", "NotifyJira": "JIRA_API_LOOKUP"}


@dataclass(frozen=True)
class Message:
    title: str
    body: str
    kind: str = FAILURE
    incident: str = "wetwell"


class Service:
    """One with no limits, that knows only titles and bodies."""

    keeps_incidents = False

    def __init__(self, send: Send) -> None:
        self._send = send

    def __call__(self, title: str, body: str) -> bool:
        return self.send(Message(title, body))

    def fits(self, title: str, body: str) -> bool:
        return True

    def send(self, message: Message) -> bool:
        try:
            return self._pass_on(message)
        except Exception:  # its text may quote the URL
            return False

    def _pass_on(self, message: Message) -> bool:
        return self._send(message.title, message.body)


class AppriseService(Service):
    def __init__(self, secrets: Secrets, target: Target) -> None:
        import apprise

        logging.getLogger("apprise").disabled = True  # it quotes URLs
        logging.getLogger("urllib3").propagate = False
        self._apprise = apprise.Apprise()
        if not self._apprise.add(target.url):
            place = target.label.replace(" ", ": ", 1)
            raise InputError(
                f"{secrets.path}: {place} is not an Apprise URL. See docs/oncall.md for examples."
            )
        self._plugins: list[Any] = list(self._apprise)
        self.keeps_incidents = any(type(each).__name__ in INCIDENT_NAMES for each in self._plugins)
        if self.keeps_incidents and len(self._plugins) > 1:
            raise InputError(f"{secrets.path}: {target.label} holds several URLs. List each apart.")
        for plugin in self._plugins:
            if self.keeps_incidents:
                plugin.action = "map"  # or PagerDuty would open an incident for a clear
            elif plugin.overflow_mode == apprise.OverflowMode.UPSTREAM:
                plugin.overflow_mode = apprise.OverflowMode.SPLIT  # should `fits` be wrong

    def fits(self, title: str, body: str) -> bool:
        return all(_fits(plugin, title, body) for plugin in self._plugins)

    def _pass_on(self, message: Message) -> bool:
        plugin = self._plugins[0]
        if self.keeps_incidents:
            setattr(plugin, INCIDENT_NAMES[type(plugin).__name__], message.incident)
            if message.kind == SUCCESS and type(plugin).__name__ in ALERT_ADDRESSES:
                return _close_alert(plugin, message)
        # With no room for a title Apprise puts it in the body, which already begins with it.
        title = message.title[: max(0, *(each.title_maxlen for each in self._plugins))]
        sent = self._apprise.notify(message.body, title, message.kind, body_format="text")
        return bool(sent)


def _fits(plugin: Any, title: str, body: str) -> bool:
    from apprise import NotifyFormat
    from apprise.conversion import convert_between

    if 0 < plugin.body_max_line_count <= body.count("\n"):
        return False
    convert: Callable[..., str] = convert_between
    length = len(convert(NotifyFormat.TEXT, plugin.resolve_format(NotifyFormat.TEXT), body))
    if plugin.overflow_amalgamate_title:
        length += len(title) + plugin.overflow_max_display_count_width + plugin.overflow_buffer
    return bool(length <= plugin.body_maxlen)


def _close_alert(plugin: Any, message: Message) -> bool:
    """By its alias. Apprise closes by a request number, which a restart would make it forget."""
    import requests

    addresses = getattr(import_module(plugin.__module__), ALERT_ADDRESSES[type(plugin).__name__])
    address = f"{addresses[plugin.region_name]}/{message.incident}/close"
    content = {"source": "wetwell", "note": message.body}
    return bool(plugin._fetch(requests.post, address, content, {"identifierType": "alias"})[0])
