"""Messages as a station sends them."""

import json
from typing import Any

from wetwell.telemetry.topics import station_id


def day(date: str | None, run_s: int = 7200, flow: float = 0.3, count: int = 2) -> dict[str, Any]:
    pumps = [{"starts": 36, "run_s": run_s, "flow_m3_min": flow}] * count
    return {"date": date, "seconds": 86400, "max_level_mm": 1460, "inflow_m3": 72.5, "pumps": pumps}


def status(station: str, count: int = 2, **changes: Any) -> tuple[str, bytes]:
    pump = {"running": False, "mode": "auto", "why": "no_call", "left_s": 0, "starts": 900}
    pump |= {"run_s": 3600 * 4100, "flow_m3_min": 0.3}
    content = {
        "mode": "single_alternate",
        "limit": 1,
        "utc": None,
        "status_s": 60,
        "level_mm": 1100,
        "loop_ua": 8400,
        "levels": {"stop_mm": 750, "start_mm": 1450, "high_mm": 1850, "overflow_mm": 2860},
        "floats": {"high": False},
        "pumps": [{"number": number, **pump} for number in range(1, count + 1)],
        "alarms": [],
        "today": day(None, count=count),
    }
    return message(station, "status", content | changes)


def event(
    station: str, number: int, name: str, detail: str | None, **changes: Any
) -> tuple[str, bytes]:
    content = {"boot": "5c0f19aa", "number": number, "uptime_s": number, "utc": None, "pump": 0}
    return message(station, "event", content | {"name": name, "detail": detail} | changes)


def message(station: str, kind: str, content: dict[str, Any]) -> tuple[str, bytes]:
    payload = json.dumps({"format": 1, "station": station} | content).encode()
    return f"wetwell/v1/{station_id(station)}/{kind}", payload
