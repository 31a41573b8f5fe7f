"""The audit trail's page."""

from flask import Blueprint, request

from wetwell_station.language import tr
from wetwell_tools.monitor import audit
from wetwell_tools.monitor.web.visit import refuse, visit, whole_number

PER_PAGE = 100

views = Blueprint("trail", __name__)


@views.get("/audit")
def trail() -> str:
    here = visit()
    if not here.user:  # it names people and their addresses
        refuse(403, tr("The page is read-only until it has users. See wetwell user."))
    station, before = request.args.get("name", ""), whole_number(request.args.get("before"), 0)
    entries = audit.entries(here.database, station, before, PER_PAGE + 1)
    return here.show(
        "audit.html",
        name=station,
        entries=entries[:PER_PAGE],
        older=entries[PER_PAGE - 1]["id"] if len(entries) > PER_PAGE else 0,
        action_text=action_text,
    )


def action_text(action: str) -> str:
    return {
        "acknowledge": tr("Acknowledge"),
        "mute": tr("Mute"),
        "unmute": tr("Unmute"),
        "silence": tr("Silence"),
        "pump_down": tr("Pump down"),
        "answer": tr("The station's answer"),
        "inspect": tr("Record an inspection"),
        "inspect_remove": tr("Record removed"),
        "login": tr("Log in"),
        "login_failed": tr("Failed login"),
        "logout": tr("Log out"),
        "user_add": tr("User added"),
        "user_remove": tr("User removed"),
        "user_password": tr("Password changed"),
        "user_role": tr("Role changed"),
    }.get(action, action)
