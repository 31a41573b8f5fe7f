"""Inspections: what is accepted, what falls due, and where it shows."""

import csv
import html
import json
import time
from datetime import date, timedelta

import pytest

from benchmarks.payloads import status
from support import wetwell
from wetwell_station.errors import InputError
from wetwell_tools.commands.monitor.upkeep import inspect
from wetwell_tools.monitor import audit, fleet
from wetwell_tools.monitor.upkeep import trends
from wetwell_tools.monitor.upkeep.records import Record
from wetwell_tools.monitor.upkeep.summary import upkeep_of
from wetwell_tools.reports.files import month_of, write_report

METER_H = 4100


@pytest.fixture
def record(books):
    books.hear(status("MP-1"), int(time.time()))
    return lambda **given: inspect("MP-1", who="tech", database=books.path, **given)


def upkeep(books, today=None, **options):
    station = fleet.member(books.database, "MP-1")
    return upkeep_of(books.database, station, today or date.today(), **options)


def due_dates(books):
    return {(job.work, job.pump): str(job.due_on) for job in upkeep(books).jobs}


def test_the_command_records_lists_and_removes(record, books, capsys):
    readings = "--insulation", "０．５", "--voltage", "202", "--current", "6,5"
    where = "--database", books.path
    said = wetwell("inspect", "MP-1", "--pump", 2, *readings, "--notes", "[red]rag\x1b", *where)
    assert "MP-1: Pump 2: Insulation is 0.5 MΩ, below 1 MΩ" in said.stdout
    record()
    assert "[red]rag" in capsys.readouterr().out
    inspect(as_json=True, database=books.path)
    (station,) = json.loads(capsys.readouterr().out)["stations"]
    (kept,) = station["records"]
    assert list(kept.values())[:7] == [str(date.today()), "inspection", 2, 0.5, 202, 6.5, METER_H]
    assert (kept["notes"], station["warnings"][0]["kind"]) == ("[red]rag", "insulation_low")
    record(remove=kept["id"])
    assert upkeep(books).records == []
    removal, _ = audit.entries(books.database, "MP-1")
    assert (removal["who"], removal["action"]) == ("tech", "inspect_remove")
    assert "0.5 MΩ, 202 V, 6.5 A" in removal["detail"]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"pump": "1", "insulation": "-1"}, "--insulation: .* from 0 to 100000, in MΩ"),
        ({"pump": "1", "insulation": "1,000"}, "--insulation: Give a plain number"),
        ({"pump": "1", "current": "nan"}, "--current: Give a plain number"),
        ({"pump": "1", "voltage": "20000"}, "--voltage: .* to 7200"),
        ({"pump": "3", "voltage": "200"}, "--pump: Choose one of: 1, 2"),
        ({"voltage": "200"}, "--pump: Choose one of: 1, 2"),
        ({"work": "overhaul"}, "--pump: Choose"),
        ({"work": "paint"}, "--work: Choose one of: inspection, service"),
        ({"notes": "x" * 2001}, "--notes: .* 2000 characters"),
        ({"notes": "x", "day": str(date.today() + timedelta(2))}, "--date: That is in the future"),
        ({"notes": "x", "day": "2026-02-30"}, "--date: Write a date"),
        ({"pump": "1"}, "--pump: there is nothing to record"),
        ({"remove": 7}, "--remove: MP-1 has no record 7"),
    ],
)
def test_bad_input_names_its_flag_and_stores_nothing(record, books, given, said):
    with pytest.raises(InputError, match=said):
        record(**given)
    assert upkeep(books).records == []


def test_dates_count_from_the_installation_and_then_from_the_work(record, books):
    assert set(due_dates(books).values()) == {"None"}
    record(work="installed", day="2011/12/31")
    record(work="overhaul", pump="1", day="2016-11-01")
    record(work="overhaul", pump="2", day="2021-11-01")
    assert due_dates(books) == {
        ("inspection", 0): "2012-02-29",
        ("service", 1): "2017-11-01",
        ("overhaul", 1): "2021-11-01",
        ("new-pump", 1): "2026-12-31",
        ("service", 2): "2022-11-01",  # and no third overhaul, so near its replacement
        ("new-pump", 2): "2026-12-31",
        ("new-panel", 0): "2026-12-31",
        ("new-sensor", 0): "2021-12-31",
    }
    record(pump="2", voltage="200", day="2022-01-15")
    inspection = upkeep(books).inspection
    assert [inspection.is_due(date(2022, 3, day)) for day in (14, 15)] == [False, True]


def test_service_is_due_by_hours_or_by_date(record, books):
    def due(**options):
        return [job.pump for job in upkeep(books, **options).due if job.work == "service"]

    assert due() == [1, 2]
    record(work="service", pump="1", day=str(date.today() - timedelta(9)))
    assert due() == [1, 2]  # what the meter read then is not known
    record(work="service", pump="1", day=str(date.today() - timedelta(9)), hours="4000")
    fleet.record_service(books.database, "MP-1", 2, int(time.time()))
    assert (due(), due(service_h=100)) == ([], [1])
    assert due(today=date.today() + timedelta(367)) == [1, 2]


@pytest.mark.parametrize(
    ("figure", "values", "kinds"),
    [
        ("insulation_mohm", [0], ["insulation_low"]),
        ("insulation_mohm", [100, 80, 60, 50], ["insulation_falling"]),
        ("insulation_mohm", [100, 51], []),
        ("insulation_mohm", [2000, 500], []),
        ("insulation_mohm", [100, *[20] * 7], []),
        ("current_a", [6, 6, 9, 6.6], ["current_rising"]),
        ("current_a", [0, 6, 6.5], []),
    ],
)
def test_early_warnings_end_with_a_new_pump(figure, values, kinds):
    kept = [Record(date(2026, 1, 1), pump=1, **{figure: value}) for value in values]
    assert [sign.kind for sign in trends.signs(kept, 1)] == kinds
    assert not list(trends.signs([*kept, Record(date(2026, 1, 2), "new-pump", 1)], 1))


def test_the_monthly_report_carries_records_trends_and_what_is_due(record, books, tmp_path):
    notes = "=1+1\n<b>rag</b>"
    record(pump="2", insulation="100", day="2025-01-10")
    record(pump="2", insulation="20", voltage="200", notes=notes, day="2025-03-10")
    record(pump="2", insulation="0.3", day="2025-04-10")
    page, sheet, _ = write_report(books.database, month_of(date(2025, 3, 1), None), tmp_path)
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[14:16] == ["Alarms", "Work recorded"]
    assert [row["Pump 2 insulation, MΩ"] for row in rows[8:11]] == ["", "20.0", ""]
    assert (rows[9]["Inspection notes"], rows[-1]["Next inspection"]) == ("'" + notes, "2025-06-10")
    shown = page.read_text("utf-8")
    for text in ("Pump 2: Insulation has fallen from 100 to 20 MΩ", "Inspection is due"):
        assert text in shown
        assert text in rows[-1]["Due, and warnings"]
    assert html.escape(notes) in shown
    assert 'points="0.0,0.0 100.0,24.0"' in shown
