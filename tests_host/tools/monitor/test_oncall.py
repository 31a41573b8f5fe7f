"""Repeats, escalation, rotas and mutes, on a clock that the tests turn."""

import sqlite3
import threading
from datetime import datetime
from pathlib import Path

import pytest
from typer import Typer
from typer.testing import CliRunner

from benchmarks.payloads import event, status
from benchmarks.webhook import webhook
from wetwell_station.errors import InputError
from wetwell_tools.commands.monitor import oncall
from wetwell_tools.local_broker import HOST, local_secrets
from wetwell_tools.monitor import health, notifier
from wetwell_tools.monitor.database import opened
from wetwell_tools.monitor.oncall import actions, coverage, heartbeat
from wetwell_tools.monitor.oncall.targets import targets_of
from wetwell_tools.monitor.troubles import Troubles
from wetwell_tools.secrets_file import load_secrets

MONDAY_NOON = int(datetime(2027, 1, 4, 12).timestamp())


def at(minute):
    return MONDAY_NOON + 60 * minute


def targets(*tables):
    return targets_of(local_secrets(1, {"notify.targets": list(tables)}))


class Rota:
    """Each target's URL is just a name."""

    def __init__(self, books, *tables):
        self.books, self.bodies, self.number = books, [], 0
        self.couriers = {
            target.url: notifier.Courier(
                books.path, target, self.keep, print, None, page_url="https://example.org/sewer"
            )
            for target in targets(*tables)
        }

    def keep(self, _title, body):
        self.bodies.append(body)
        return True

    def hear(self, minute, subject="high_water", station="MP-1", name="alarm", **changes):
        self.number += 1
        self.books.hear(event(station, self.number, name, subject, **changes), at(minute))

    def told(self, *minutes):
        """Who is sent a message at each of these minutes."""
        result = []
        for now in map(at, minutes):
            self.books.notices(now)
            result.append(" ".join(name for name, c in self.couriers.items() if c.deliver(now)))
        return result


@pytest.fixture
def rota(books):
    return Rota(books, {"url": "crew"}, {"url": "chief", "after_min": 20})


def place(books, name, group="", address=""):
    with books.database as db:
        db.execute("INSERT INTO places VALUES (?, ?, NULL, NULL, ?, '')", (name, address, group))


def run(command, *arguments):
    app = Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_a_notice_says_where_what_how_high_and_how_soon_and_links_to_the_station(books, rota):
    place(books, "第1 A&B", address="1 River\nRoad {x}")
    for minute in range(6):
        alarms = ["high_water"] * (minute == 5)
        books.hear(status("第1 A&B", level_mm=1760 + 20 * minute, alarms=alarms), at(minute))
    assert rota.told(5) == ["crew"]
    head, *rest = rota.bodies[0].splitlines()
    assert head.endswith("  第1 A&B: High water")
    assert rest == [
        "1 River Road {x}",
        "Level 1860 mm. Overflow in about 50 min",
        "https://example.org/sewer/station?name=%E7%AC%AC1%20A%26B",
    ]


def test_unacknowledged_it_repeats_and_escalates_and_all_who_heard_hear_the_end(rota):
    rota.hear(0, utc=at(-600))
    assert rota.told(0, 14, 15, 19, 20) == ["crew", "", "crew", "", "chief"]
    assert rota.told(35, 50, 65, 80) == ["crew chief", "crew chief", "chief", ""]
    assert ["(not acknowledged)" in body for body in rota.bodies] == [False] + [True] * 7
    rota.hear(90, name="clear")
    assert rota.told(104, 105) == ["", "crew chief"]


def test_acknowledging_stops_both_until_the_alarm_returns(books, rota):
    rota.hear(0)
    assert rota.told(0) == ["crew"]
    assert actions.acknowledge(books.database, 1, None, "sato", "On my way", at(1)) == 1
    assert actions.acknowledge(books.database, 1, None, "ito", "", at(2)) == 0
    assert actions.standing(books.database) == [
        actions.Standing(1, "high_water", at(0), "sato", at(1), "On my way")
    ]
    assert rota.told(15, 20) == ["", ""]
    rota.hear(30, name="clear")
    rota.hear(35)
    assert rota.told(35, 50, 55) == ["crew", "crew", "chief"]


def test_a_minor_alarm_is_not_repeated_and_a_clear_goes_only_to_those_told(rota):
    rota.hear(0, "backflow")
    assert rota.told(0, 15) == ["crew", ""]
    rota.hear(16, "backflow", name="clear")
    assert rota.told(20, 31) == ["", "crew"]


def test_a_mute_holds_one_station_back_and_what_outlasts_it_is_announced(books, rota):
    books.hear(status("MP-1"), at(0))
    actions.mute(books.database, 1, at(60), "sato", "Cleaning", at(0))
    assert actions.mutes(books.database, at(1)) == {1: actions.Mute(at(60), "sato", "Cleaning")}
    rota.hear(1)
    rota.hear(1, "pump1_leak")
    rota.hear(2, "pump1_leak", name="clear")
    rota.hear(2, "crash", "MP-2", name="crash")
    assert rota.told(2, 59, 60, 74, 80) == ["crew", "", "crew", "", "crew chief"]
    assert "MP-1" not in rota.bodies[0]
    assert not any("leak" in body for body in rota.bodies)
    assert actions.mutes(books.database, at(60)) == {}


def test_targets_are_chosen_by_group_and_severity(books):
    place(books, "MP-1", "North")
    rota = Rota(
        books,
        {"url": "north", "groups": ["North"], "severity": "alarm"},
        {"url": "south", "groups": ["South"]},
        {"url": "chief", "severity": "urgent"},
    )
    heard = []
    for subject in ("backflow", "pump1_leak", "high_water"):
        rota.hear(0, subject)
        heard += rota.told(0)
    assert heard == ["", "north", "north chief"]
    Troubles(books.database).raised(0, "deaf", at(1))
    assert rota.told(1) == ["north south chief"]


def test_the_next_shift_is_told_what_still_stands(books):
    rota = Rota(
        books, {"url": "day", "hours": "8:30-12:05"}, {"url": "night", "hours": "12:05-8:30"}
    )
    rota.hear(0)
    assert rota.told(0, 4, 5, 20) == ["day", "", "night", "night"]


def test_a_shift_belongs_to_the_day_on_which_it_begins():
    (target,) = targets({"url": "a", "hours": "17:00-08:00", "days": ["mon"]})
    hours = (-5, 4, 5, 19, 20, 29)
    assert [hour for hour in hours if target.on_duty(at(60 * hour))] == [5, 19]


def test_a_hole_in_the_rota_and_a_mistyped_group_are_pointed_out():
    day, night = {"url": "a", "hours": "08:00-17:00"}, {"url": "b", "hours": "17:00-08:00"}
    assert list(coverage.holes(targets(day, night), {"", "North"})) == []
    assert list(coverage.holes(targets(day, night | {"groups": ["Nort"]}), {"North"})) == [
        "notify.targets number 2: no station is in the group 'Nort'. Did you mean North?",
        "No target takes alarms from the group 'North' on Monday at 00:00. Add one.",
    ]


def test_what_was_waiting_in_a_released_database_is_delivered(tmp_path):
    def keep(_title, body):
        bodies.append(body)
        return True

    (target,) = targets({"url": "crew"})
    path, bodies = tmp_path / "old.db", []
    dump = Path(__file__).with_name("formats").joinpath("1.sql").read_text("utf-8")
    sqlite3.connect(path).executescript(f"""{dump}
        DELETE FROM notices; DELETE FROM troubles; DELETE FROM deliveries;
        INSERT INTO notices VALUES (11, 0, '第1ポンプ場', 'pump1_leak', 0, 1),
            (12, 0, '第1ポンプ場', 'pump1_leak', 1, 1), (13, 0, '第1ポンプ場', 'high_water', 0, 1);
        INSERT INTO troubles VALUES (1, 'high_water', 1, NULL);
        INSERT INTO deliveries VALUES ('{target.id}', 11);""")
    courier = notifier.Courier(path, "crew", keep, print, threading.Event())
    assert [courier.deliver(at(0)), courier.deliver(at(1))] == [True, None]
    assert [line.partition(": ")[2] for line in bodies[0].splitlines() if "  " in line] == [
        "High water",
        "Cleared: Pump 1 leak",
    ]
    with opened(path) as db:
        assert [each.subject for each in actions.standing(db)] == ["high_water"]


def test_the_heartbeat_goes_out_only_while_all_is_well(books, monkeypatch):
    monkeypatch.setenv("no_proxy", HOST)
    failing = notifier.Courier(books.path, "crew", lambda *_: False, print, None)
    with webhook() as hook:
        url = f"http://{hook.address}"
        assert heartbeat.beat(books.path, f"{url}/well", hearing=True) is True
        assert heartbeat.beat(books.path, f"{url}/refused", hearing=True) is False
        assert heartbeat.beat(books.path, f"{url}/deaf", hearing=False) is None
        books.hear(event("MP-1", 1, "alarm", "high_water"), at(0))
        assert failing.deliver(at(0)) is False
        assert heartbeat.beat(books.path, f"{url}/failing", hearing=True) is None
    assert hook.gets == ["/well", "/refused"]
    actions.mute(books.database, 1, at(60), "sato", "", at(0))
    assert failing.deliver(at(1)) is None
    assert health.problems(books.database, True, at(1)) == []


def test_notify_test_tries_every_target_and_names_none_by_its_url(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", HOST)
    with webhook() as hook:
        (tmp_path / "s.toml").write_text(
            f'mqtt.host = "{HOST}"\nnotify.urls = ["json://{hook.address}/refused"]\n'
            f'[[notify.targets]]\nurl = "json://{hook.address}/"\nafter_min = 30\n'
        )
        result = run(oncall.notify_test, tmp_path / "s.toml")
    assert result.exit_code == 1
    assert [line.partition(". ")[0] for line in result.output.splitlines()] == [
        "notify.urls number 1: FAILED",
        "notify.targets number 1: sent.",
    ]
    assert [post["type"] for _, post in hook.posts] == ["failure"] * 2


def test_the_commands_acknowledge_and_mute_and_leave_a_trail(books):
    books.hear(status("[b]MP", alarms=["high_water", "pump1_leak"]), at(0))
    common = ("--database", books.path, "--who", "sato")
    said = run(oncall.acknowledge, "[b]MP", "high_water", "--note", "Going", *common).output
    assert said == "[b]MP: High water: acknowledged by sato.\n[b]MP: Pump 1 leak: waiting.\n"
    assert "is muted until" in run(oncall.mute, "[b]MP", "2h", *common).output
    assert "is not muted" in run(oncall.mute, "[b]MP", "off", *common).output
    for command, argument, cure in (
        (oncall.acknowledge, "highwater", "Did you mean high_water"),
        (oncall.mute, "8d", "within the next 7 days"),
        (oncall.mute, "2", "needs a unit"),
    ):
        with pytest.raises(InputError, match=cure):
            run(command, "[b]MP", argument, *common)
    trail = books.database.execute("SELECT who, action, station, detail FROM audit").fetchall()
    assert tuple(trail[0]) == ("sato", "acknowledge", "[b]MP", "high_water: Going")
    assert [row["action"] for row in trail[1:]] == ["mute", "unmute"]


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        ('[[notify.targets]]\nhours = "08:00-17:00"', "number 1: url is missing"),
        ('[[notify.targets]]\nurl = "sesame"\nhours = "8-17"', "hours: must be two times"),
        ('[[notify.targets]]\nurl = "sesame"\ngroup = "A"', "Did you mean groups"),
        ('[[notify.targets]]\nurl = "sesame"\ndays = []', "days: must be a list"),
        ('[[notify.targets]]\nurl = "sesame"\nrepeats = 1', "Move it up"),
        ('[[notify.targets]]\n"json://sesame" = 1', "looks like a URL"),
        ('[notify.targets]\nurl = "sesame"', "each headed"),
        ('notify.targets = ["sesame"]', "each headed"),
        ('notify.heartbeat_url = "sesame"', "http or https"),
    ],
)
def test_a_bad_target_is_refused_with_its_place_and_cure(tmp_path, lines, complaint):
    (tmp_path / "s.toml").write_text(f'mqtt.host = "{HOST}"\n{lines}\n')
    with pytest.raises(InputError, match=f"s.toml: notify.*{complaint}") as refusal:
        load_secrets(tmp_path / "s.toml")
    assert "sesame" not in str(refusal.value)
