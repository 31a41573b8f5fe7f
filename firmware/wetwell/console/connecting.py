"""Sets telemetry up. What it is given holds secrets, so nothing here can read it back."""

import os

from wetwell.console import require
from wetwell.device.app import TELEMETRY
from wetwell.storage import records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wetwell.device.app import App


def uplink(app: "App", config: "dict[str, Any] | None") -> str:
    """`config` comes from `wetwell telemetry`, which has checked it. None turns telemetry off."""
    if config:
        try:
            import network

            radio = hasattr(network, "WLAN")
        except ImportError:
            radio = False
        require(radio, "this board has no Wi-Fi")
        # A first set-up sends no history. A later one goes on from where the last had got to.
        config["first_event"] = (app.telemetry.outbox.sent if app.telemetry else app.log.last) + 1
        records.make_folder("/data")
        records.save(TELEMETRY, config)
    else:
        for name in os.listdir("/data"):
            if name.startswith(("telemetry", "progress")):
                os.remove("/data/" + name)
    app.errands.run(lambda: app.log.add("telemetry", 0, "on" if config else "off"))
    app.start_telemetry()
    require(app.telemetry or not config, "telemetry did not start. Status shows why")
    return "Telemetry is %s." % ("on" if config else "off")
