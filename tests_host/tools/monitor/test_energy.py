"""Estimates of energy in the reports, from the ratings in the station list."""

import csv
import re
from datetime import UTC, date, datetime

import pytest

from benchmarks.payloads import day, event
from wetwell_station.errors import InputError
from wetwell_tools.monitor import places
from wetwell_tools.monitor.ratings import Rating
from wetwell_tools.monitor.station_list import read_list
from wetwell_tools.reports.files import month_of, write_report


@pytest.fixture
def listing(tmp_path):
    def write(text):
        (tmp_path / "list.csv").write_text(text, "utf-8")
        return tmp_path / "list.csv"

    return write


def test_a_report_estimates_energy_only_where_it_can(books, listing, tmp_path):
    places.load(books.database, listing("Name,Motor (kW),Head m\nA1,1.5,10\nB,1.5,\nC,1.5,10"))
    for name, flows in {"Ａ1": (0.3, None), "B": (0.3, 0.3), "C": (None, None)}.items():
        for number, flow in enumerate(flows, 1):
            figures = day(f"2026-11-0{number}")
            figures["pumps"] = [{"starts": 9, "run_s": 7200, "flow_m3_min": flow}] * 2
            ended = int(datetime(2026, 11, number + 1, tzinfo=UTC).timestamp())
            books.hear(event(name, number, "day", None, figures=figures, utc=ended), ended)
    page, sheet, _ = write_report(books.database, month_of(date(2026, 11, 1), UTC), tmp_path)
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        headings, *rows = csv.reader(file)
    assert headings[-2:] == ["Estimated kWh", "Estimated kWh/m³"]
    # 9.8 x 0.005 m³/s x 10 m = 0.49 kW, over 0.5 and 0.8, for 4 h, and 72.5 m³
    assert [[row[0], *row[-2:]] for row in rows if row[-2]] == [["Ａ1", "4.9", "0.068"]] * 2
    assert re.search(r">9\.8</td>\s*<td class=\"number\">0\.068<", page.read_text("utf-8"))


def test_ratings_are_read_only_in_their_own_units(listing):
    japanese = read_list(listing("名称;出力（ｋＷ）;全揚程(m)\nA;0,75 kW;６.５"))
    assert japanese.ratings == {"A": Rating(0.75, 6.5)}
    imperial = read_list(listing("Name,Motor (hp),Head (ft)\nA,2,30"))
    assert (imperial.ratings, imperial.unread) == ({}, ["Motor (hp)", "Head (ft)"])


@pytest.mark.parametrize("cell", ["-1", "0", "1500", "2 hp"])
def test_an_absurd_motor_is_refused(listing, cell):
    with pytest.raises(InputError, match=r"line 2: the motor cannot be .* to 1000 kW"):
        read_list(listing(f"Name,Motor kW,Head m\nA,{cell},5"))
