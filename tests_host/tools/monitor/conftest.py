import pytest

from wetwell_tools.monitor.database import opened
from wetwell_tools.monitor.ledger import Ledger
from wetwell_tools.monitor.messages import parse


class Books:
    """A database that messages are entered in directly, at any time."""

    def __init__(self, path, database):
        self.path, self.database, self.ledger = path, database, Ledger(database)

    def hear(self, message, now, retained=False):
        with self.database:
            self.ledger.enter(parse(*message), now, retained)

    def notices(self, now, listening_since=None):
        with self.database:
            self.ledger.review(now, listening_since)
        query = "SELECT station, subject, over, times FROM notices"
        return [tuple(row) for row in self.database.execute(query)]


@pytest.fixture
def books(tmp_path):
    with opened(tmp_path / "wetwell.db", "rwc") as database:
        yield Books(tmp_path / "wetwell.db", database)
