"""Split dates, other units, volumes, running totals and SWMM series."""

from datetime import datetime
from itertools import pairwise, permutations
from pathlib import Path

import pytest

from wetwell_sim.inflow.record import RecordOptions, read_record
from wetwell_sim.scenario import load_scenario
from wetwell_station.errors import InputError

RECORDS = Path(__file__).parent / "records"
STATION = Path(__file__).parents[3] / "examples/stations/mp-single.toml"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "r.txt").write_text(text, "utf-8")
        return read_record(tmp_path / "r.txt", RecordOptions(**options))

    return read


def volumes(inflow):
    """The m3 in each step."""
    spans = pairwise([(0, 0), *inflow.steps()])
    return [round((until - since) / 60 * flow, 6) for (since, _), (until, flow) in spans]


def summary(inflow):
    return inflow.starts_at, inflow.length_s / 3600, round(sum(volumes(inflow)), 2)


def hourly(heading, *figures, hours=range(24)):
    rows = (f"2023-06-15 {hour}:00,{each}" for hour, each in zip(hours, figures, strict=False))
    return "\n".join([f"time,{heading}", *rows])


def said(inflow):
    return " ".join(inflow.notes)


@pytest.mark.parametrize(
    ("name", "start", "hours", "m3"),
    [
        ("split-date.csv", datetime(2023, 6, 5, 22), 4, 9.36),
        ("gallons.csv", datetime(2023, 6, 15), 6, 19.76),
        ("volumes.csv", datetime(2023, 6, 15), 2, 4.7),
        # Straight lines: (0.55 + 0.7 + 22 * 0.75) L/s for an hour
        ("timeseries.dat", datetime(2023, 6, 15), 24, 63.9),
    ],
)
def test_sample_records(name, start, hours, m3):
    assert summary(read_record(RECORDS / name, RecordOptions())) == (start, hours, m3)


def test_date_columns_in_any_order(read):
    rows = [
        ("Year", "Month", "Day", "Hour", "m3/h"),
        ("2023", "6", "5", "23", "1"),
        ("2023", "6", "6", "0", "2"),
    ]
    for order in permutations(range(5)):
        text = "\n".join(",".join(row[index] for index in order) for row in rows)
        assert summary(read(text)) == (datetime(2023, 6, 5, 23), 2, 3), text


@pytest.mark.parametrize(
    "text",
    [
        "年,月,日,時,流量\n,,,,m3/h\n2023,6,5,23,1\n2023,6,5,24,2\n2023,6,6,1,3",
        "年,月,日,時,流量(m3/h)\n令和5年,6月,5日,23時,1\n,,,24時,2\n,,,合計,3\n,,6日,1時,3",
        "運転月報 2023年6月\n日,時,流量(m3/h)\n5,23,1\n6,0,2\n6,1,3",
        "Flows in 2023\nMonth,Day,Hour,m3/h\n6,5,23,1\n6,6,0,2\n6,6,1,3",
        "Day;Month;Year;Time;m3/h\n5;Jun;23;23:00;1,0\n6;June;23;0:00;2\n6;Jun;23;1:00;3",
        "YYYY,MM,DD,hh,mm,ss,m3/h\n2023,6,5,23,0,0,1\n2023,6,6,0,0,0,2\n2023,6,6,1,0,0,3",
        "Year,DOY,HHMM,m3/h\n2023,156,2300,1\n2023,156,2400,2\n2023,157,100,3",
        "Year,Month,Day,Hour,AM/PM,m3/h\n2023,6,5,11,PM,1\n2023,6,6,12,AM,2\n2023,6,6,1,AM,3",
        "Year,Month,Day,Hour,Min,Max,m3/h\n2023,6,5,23,1,9,1\n2023,6,6,0,2,9,2\n2023,6,6,1,3,9,3",
    ],
)
def test_split_dates(read, text):
    assert summary(read(text)) == (datetime(2023, 6, 5, 23), 3, 6)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Date,Hour,Minute,m3/h\n2023-06-05,23,0,2\n2023-06-05,23,30,4\n2023-06-06,0,0,6",
            (datetime(2023, 6, 5, 23), 1.5, 6),
        ),
        ("Hour,Minute,m3/h\n23,0,2\n23,30,4\n0,0,6", (None, 1.5, 6)),
        ("Day,Hour,m3/h\n1,22,1\n1,23,2\n2,0,3", (None, 3, 6)),
        ("hours,day,m3/h\n23,1,1\n24,2,2\n25,2,3", (None, 3, 6)),
        ("Time (min),day,m3/h\n0,1,1\n60,1,2\n120,1,3", (None, 3, 6)),
        ("hours,minutes,m3/h\n0,0,1\n1,60,2\n2,120,3", (None, 3, 6)),
    ],
)
def test_split_times(read, text, expected):
    assert summary(read(text)) == expected


@pytest.mark.parametrize(
    ("unit", "m3_h"),
    [
        ("gpm", 0.2271247),
        ("US gal/min", 0.2271247),
        ("igpm", 0.2727654),
        ("gpm (imperial)", 0.2727654),
        ("UK gallons per hour", 0.00454609),
        ("gpd", 0.000157725),
        ("MGD", 157.7255),
        ("IMGD", 189.4204),
        ("cfs", 101.9406),
        ("ft³/min", 1.699011),
        ("CMS", 3600),
        ("LPS", 3.6),
        ("ML/d", 41.66667),
        ("MLD", 41.66667),
        ("kL/h", 1),
        ("千m3/日", 41.66667),
        ("1000 m3/d", 41.66667),
        ("10³ m³/d", 41.66667),
        ("m3/10min", 6),
    ],
)
def test_units(read, unit, m3_h):
    for inflow in (
        read(hourly(f"Flow ({unit})", 1, 1)),
        read(hourly(f"Flow\n,{unit}", 1, 1)),
        read(hourly("Flow", 1, 1), unit=unit),
    ):
        assert 60 * next(inflow.steps())[1] == pytest.approx(m3_h, rel=1e-5)


def test_gallons_are_called_us_aloud_or_asked_about(read):
    assert "US gallons" in said(read(hourly("gpm", 1, 2)))
    assert read(hourly("US gpm", 1, 2)).notes == ()
    with pytest.raises(InputError, match=r"US or imperial.*--inflow-unit 'US gal/min' or 'imp gal"):
        read(hourly("Flow (gal/min)", 1, 2))
    settled = read(hourly("Flow (gal/min)", 100, 100), unit="imp gal/min")
    assert (volumes(settled), settled.notes) == ([27.27654] * 2, ())


def test_a_metric_column_is_still_chosen_beside_another_unit(read):
    assert volumes(read("time_h,gpm,m3/h,Total m3\n0,4.4,1,7\n1,8.8,2,9")) == [1, 2]


@pytest.mark.parametrize(
    ("heading", "m3"), [("Volume (m3)", 1), ("流入量(㎥)", 1), ("Volume (litres)", 0.001)]
)
def test_volumes(read, heading, m3):
    inflow = read(hourly(heading, 3, 1, 4, 2))
    assert volumes(inflow) == pytest.approx([3 * m3, m3, 4 * m3, 2 * m3])
    assert "--inflow-stamp end" in said(inflow)


def test_a_missing_volume_is_a_gap(read):
    text = hourly("m3", 2, 2, -999, 4, 4, 4, hours=(0, 1, 2, 3, 5, 6))
    assert volumes(read(text, kind="volume")) == [2, 2, 3, 4, 4, 4, 4]


def test_stamps_at_the_end(read):
    expected = (datetime(2023, 6, 15, 21), 3, 6)
    assert summary(read(hourly("Volume m3", 3, 1, 2, hours=(22, 23, 24)))) == expected
    assert summary(read(hourly("m3/h", 3, 1, 2, hours=(22, 23, 24)), stamp="end")) == expected


def test_uneven_volumes_need_their_stamp(read):
    text = hourly("Volume (m3)", 4, 1, 6, 2, hours=(2, 3, 5, 10))
    with pytest.raises(InputError, match="--inflow-stamp start or --inflow-stamp end"):
        read(text)
    for stamp, hour, ends in (("start", 2, [1, 3, 8, 10]), ("end", 0, [2, 3, 5, 10])):
        inflow = read(text, stamp=stamp)
        assert (inflow.starts_at.hour, volumes(inflow)) == (hour, [4, 1, 6, 2])
        assert [until / 3600 for until, _ in inflow.steps()] == ends


@pytest.mark.parametrize(
    ("readings", "expected", "note"),
    [
        ((500, 502, 505, 505, 509), [2, 3, 0, 4], "running total"),
        ((99994, 99997, 1, 3, 6), [3, 4, 2, 3], "rolled over at 100,000 (line 4)"),
        ((65530, 65533, 1, 3, 6), [3, 4, 2, 3], "rolled over at 65,536"),
        ((4210, 4212, 0, 4, 7), [2, 3, 4, 3], "replaced or reset"),
        ((4210, 4212, 80000, 80004, 80007), [2, 3, 4, 3], "replaced or reset"),
        ((4210, 4212, 0, 0, 4218, 4220, 4221), [2, 6, 2, 1], "Left out 2 stray readings"),
        ((4210, 4212, 9214, 4216, 4218), [2, 4, 2], "Left out 1 stray reading"),
        ((4210, 4212, "", 4218, 4220), [2, 6, 2], "Spread"),
        ((4210, 4214, 4213, 4212, 4216, 4218, 4220, 4222, 4224), [4, 2, 2, 2, 2, 2], "stray"),
    ],
)
def test_running_totals(read, readings, expected, note):
    inflow = read(hourly("Totaliser (m3)", *readings))
    assert (inflow.starts_at, volumes(inflow)) == (datetime(2023, 6, 15), expected)
    assert note in said(inflow)


def test_a_total_newest_first_and_scaled(read):
    text = hourly("積算流量(m3)", 16, 13, 11, 10, hours=(3, 2, 1, 0))
    assert volumes(read(text)) == [1, 2, 3]
    assert volumes(read(text, mean=1)) == [30, 60, 90]


def test_a_total_above_a_row_of_dashes(read):
    assert volumes(read(hourly("Totaliser (m3)\n-,-", 10, 11, 13))) == [1, 2]


def test_bursts_among_trickles_are_not_a_new_meter(read):
    readings = (10, 10.001, 10.002, 10.5, 10.501, 10.502, 11, 11.001)
    assert sum(volumes(read(hourly("Meter (m3)", *readings)))) == pytest.approx(1.001)


def test_a_rate_in_the_title_counts_over_a_bare_volume(read):
    text = "Unit: m3/min\n" + hourly("流入量(m3)", 3, 1, 2)
    assert volumes(read(text)) == [180, 60, 120]
    assert "--inflow-unit 'm3'" in said(read(text))
    assert volumes(read(text, unit="m3")) == [3, 1, 2]


def test_the_kind_settles_rising_figures(read):
    text = hourly("Volume (m3)", 1, 2, 4, 7)
    with pytest.raises(InputError, match=r"--inflow-kind volume.*--inflow-kind total"):
        read(text)
    assert volumes(read(text, kind="volume")) == [1, 2, 4, 7]
    assert volumes(read(text, kind="total")) == [1, 2, 3]
    assert volumes(read(text, unit="m3/h")) == [1, 2, 4, 7]
    assert "--inflow-kind total" in said(read(text, mean=1))


SERIES = """[OPTIONS]
FLOW_UNITS LPS
[INFLOWS]
J1 FLOW North FLOW 1.0 1.0
[TIMESERIES]
;;Name Date Time Value
Rain 0 5
Rain 1 0
North 06/05/2023 0:00 0  1:00 10
North 3.0 0
;Trade waste, m3/h
South 0 2
South 2 2
Far FILE "far.dat"
"""


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (";L/s\n06/05/2023 0:00 0 ;dry\n;the peak\n  1:00 10\n  3:00 0", datetime(2023, 6, 5)),
        (";LPS\n06/05/2023\t23.5\t0\n24.5\t10\n06/06/2023\t2.5\t0", datetime(2023, 6, 5, 23, 30)),
        (";Pump 0.3 m3/min\n;Inflow [LPS]\n0 0\n1.0 10\n3 0", None),
        ("EPASWMM Time Series Data\nInflow, L/s\n23:00 0\n24:00 10\n26:00 0", None),
    ],
)
def test_swmm_series(read, text, start):
    inflow = read(text)
    assert summary(inflow) == (start, 3, 54)
    assert max(flow for _, flow in inflow.steps()) == pytest.approx(0.6, rel=0.01)


def test_several_swmm_series(read):
    north = read(SERIES, column="north")
    assert summary(north) == (datetime(2023, 6, 5), 3, 54)
    assert "month/day/year" in said(north)
    assert read(SERIES, column="North", dates="dmy").starts_at == datetime(2023, 5, 6)
    assert summary(read(SERIES, column="South")) == (None, 2, 4)


@pytest.mark.parametrize("between", [" ", "\t"])
def test_a_plain_table_is_not_taken_for_swmm(read, between):
    text = "time_min flow(m3/h)\n0 1\n60 2\n120 3".replace(" ", between)
    assert volumes(read(text)) == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Month,Day,Hour,m3/h\n6,5,1,1\n6,5,2,1", {}, "line 1: .*no year"),
        ("Year,Month,Day,m3/h\n2023,6,30,1\n2023,6,31,1", {}, "line 3: .*2023, month 6, day 31"),
        ("Year,Month,Day,Hour,m3/h\n2023,6,5,1,1\n2023,6,5,25,1", {}, "line 3: .*hour 25"),
        ("Day,Hour,m3/h\n30,22,1\n30,23,1\n1,0,1", {}, "line 4: .*year and month"),
        (hourly("Flow (m3)", 3, 1, 4, 2), {}, "--inflow-kind volume"),
        (hourly("Flow (mL/min)", 1, 2), {}, "no known unit"),
        (hourly("Total (m3 x10)", 1, 2, 3, 4), {}, "no known unit"),
        (hourly("Meter", 1, 2), {"kind": "total"}, "--inflow-unit.*m3"),
        (hourly("m3/h", 1, 2), {"kind": "total"}, "m3/h is a rate"),
        (hourly("m3", 1, 2), {"kind": "rate"}, "m3 is a volume"),
        (hourly("m3", 5, 3, 6, 2, 7, 1, 4, 2), {"kind": "total"}, "line 3: .*falls"),
        (hourly("m3", 1, 2), {"kind": "total", "stamp": "end"}, "^--inflow-stamp"),
        (hourly("m3", 1, 2), {"kind": "sum"}, "^--inflow-kind"),
        (SERIES, {}, "--inflow-column.*Rain, North, South, Far"),
        (SERIES, {"column": "Rain"}, "no known unit"),
        (SERIES, {"column": "Far"}, "line 14: .*far.dat"),
        (";L/s\n0:00 1\n1:00 2\n2:0x 3\n3:00 1", {}, "line 4: cannot read"),
        (";L/s\n0:00 1\n06/15/2023 1:00 2", {}, "line 2: .*no date"),
        (";L/s\n23:00 1\n23:30 2\n0:00 2", {}, "line 4: .*goes back"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_scenario_takes_the_options(tmp_path):
    (tmp_path / "r.csv").write_text(hourly("m3", 1, 2, hours=(1, 2)))
    (tmp_path / "s.toml").write_text(
        f"station = '{STATION}'\ninflow = 'r.csv'\nexpect = ['no overflow']\n"
        "inflow_kind = 'volume'\ninflow_stamp = 'end'"
    )
    assert summary(load_scenario(tmp_path / "s.toml").plan.inflow) == (datetime(2023, 6, 15), 2, 3)
