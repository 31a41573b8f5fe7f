import pytest

from support.broker import listening
from wetwell_tools.local_broker import LocalBroker

# As docs/monitor.md asks of a real broker, so that a subscription outlives a crash.
DURABLE = ["persistence true", "autosave_on_changes true", "autosave_interval 1"]


@pytest.fixture
def broker(tmp_path):
    with LocalBroker(tmp_path, DURABLE) as running:
        yield running


@pytest.fixture
def listener(broker):
    with listening(broker.port) as subscribed:
        yield subscribed
