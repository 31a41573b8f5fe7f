import pytest

from benchmarks.monitor_process import DURABLE
from support.broker import listening
from wetwell_tools.local_broker import LocalBroker


@pytest.fixture
def broker(tmp_path):
    with LocalBroker(tmp_path, DURABLE) as running:
        yield running


@pytest.fixture
def listener(broker):
    with listening(broker.port) as subscribed:
        yield subscribed
