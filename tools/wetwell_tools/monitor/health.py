"""Whether the monitor is doing its job. Anyone may read these words, so they name no URL."""

import sqlite3

from wetwell_station.language import tr
from wetwell_tools.views import local_time

BEHIND_S = 900


def problems(db: sqlite3.Connection, hearing: bool, now: int) -> list[str]:
    """Empty while it hears the broker and its notices get through."""
    found = [] if hearing else [tr("The monitor does not hear the broker.")]
    targets = db.execute(
        """SELECT label, failing_since,
        (SELECT min(queued) FROM outbox WHERE target = deliveries.target AND NOT over)
        FROM deliveries WHERE label IS NOT NULL ORDER BY label"""
    )
    for label, failing_since, oldest in targets:
        if failing_since is not None:
            time = local_time(failing_since)
            found.append(
                tr("Notices to {target} have failed since {time}.", target=label, time=time)
            )
        elif oldest is not None and now - oldest > BEHIND_S:
            time = local_time(oldest)
            found.append(
                tr("Notices to {target} have waited since {time}.", target=label, time=time)
            )
    return found
