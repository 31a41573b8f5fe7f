"""How long the monitor trusts its hearing."""

from benchmarks.payloads import status
from wetwell_tools.monitor.hearing import Hearing, Prober


def test_with_an_echo_the_proof_runs_out_before_any_station_is_called_silent():
    hearing = Hearing(0)
    assert not hearing.holds(0, 9999)
    hearing.hear(1, echo=True)
    assert [hearing.holds(now, 9999) for now in (46, 47)] == [True, False]
    assert [hearing.deaf(now, 9999) for now in (121, 122)] == [False, True]


def test_with_no_echo_it_lasts_until_the_slowest_station_has_been_called_silent(books):
    books.hear(status("MP-1", status_s=3600), 0)
    hearing, quiet_s = Hearing(0), books.ledger.longest_quiet_s()
    hearing.hear(0, echo=False)
    assert books.notices(10_840, listening_since=0) == [("MP-1", "silent", 0, 1)]
    assert [hearing.deaf(now, quiet_s) for now in (10_840, 10_861)] == [False, True]


def test_a_probe_goes_at_once_and_then_only_in_a_quiet():
    prober, hearing = Prober(), Hearing(0)
    assert [prober.due(hearing, now) for now in (0, 1, 15)] == [True, False, True]
    hearing.hear(25, echo=False)
    assert [prober.due(hearing, now) for now in (30, 40)] == [False, True]


def test_a_broker_that_hangs_up_on_probes_gets_one_an_hour_and_none_while_stations_are_heard():
    prober = Prober()
    for now in (0, 2):
        hearing = Hearing(now)
        assert prober.due(hearing, now)
        assert prober.cut_off(hearing, now + 0.1)
    assert not prober.due(Hearing(9000), 9000, listening=True)
    assert [prober.due(Hearing(now), now) for now in (4, 3603)] == [False, True]
