import time
from datetime import datetime
from datetime import time as time_of_day
from pathlib import Path

import pytest

from wetwell_sim.inflow.record import RecordOptions, read_record
from wetwell_station.errors import InputError

ROOT = Path(__file__).parents[2]
TIMES = ("2025-04-13 23:00", "2025-04-14 00:00", "2025-04-14 01:00")
FLOWS = ("90", "1200", "4.5")
STEPS = [(3600, 1.5), (7200, 20), (10800, 0.075)]
START = datetime(2025, 4, 13, 23)


def csv(head="time,flow_m3_h", times=TIMES, flows=FLOWS, row="{},{}"):
    return "\n".join([head, *map(row.format, times, flows)]) + "\n"


def hourly(*flows):
    return csv("time_h,flow_m3_min", range(len(flows)), flows)


def steps(inflow):
    return [(round(until, 6), round(flow, 9)) for until, flow in inflow.steps()]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "r.csv").write_bytes(text.encode(encoding))
        return read_record(tmp_path / "r.csv", RecordOptions(**options))

    return read


def test_clean_record(read):
    inflow = read(csv())
    assert steps(inflow) == steps(inflow) == STEPS
    assert (inflow.length_s, inflow.starts_at, inflow.notes) == (10800, START, ())
    assert inflow.description == "r.csv, flow_m3_h, read as m3/h, mean 7.19 m3/min"


@pytest.mark.parametrize(
    "times",
    [
        ("2025/4/13 23:00", "2025/4/13 24:00", "2025/4/14 1:00"),
        ("2025年4月13日(日) 23時", "2025年4月14日(月) 0時00分", "2025年4月14日 午前1:00"),
        ("令和7年4月13日 23:00", "R7.4.14 0:00", "R7.4.14 1:00"),
        ("13/04/2025 23:00", "14/04/2025", "14/04/2025 01:00:00"),
        ("4/13/2025 11:00 PM", "4/14/2025 12:00 AM", "4/14/2025 1 am"),
        ("13 Apr 2025 23:00", "14-Apr-25 00:00", "April 14 2025 01:00"),
        ("2025-04-13T23:00+01:00", "2025-04-14T01:00:00+0200", "2025-04-14T00:00:00.000Z"),
        ("202504132300", "20250414T0000", "20250414 01:00"),
        ("２０２５／４／１３　２３：００", *TIMES[1:]),
        ("45760.958333", "45761", "45761.041667"),
    ],
)
def test_date_forms(read, times):
    inflow = read(csv(times=times))
    assert (steps(inflow), inflow.starts_at) == (STEPS, START)


@pytest.mark.parametrize(
    "text",
    [
        csv("time;flow (m³/h)", flows=("90", "1.200,0", "4,5"), row="{};{}"),
        csv("sep=;\ntime;m3/h", flows=("90", "1\u00a0200", "4,5"), row="{};{}"),
        csv("日時\t流入量（㎥／ｈ）", flows=("９０", "1,200", "４．５"), row="{}\t{}"),
        csv(flows=("90", '"1,200"', "4.5")),
        csv("time,flow", flows=[f"{flow} m3/h" for flow in FLOWS]),
        csv("Daily report\nExported,2025-05-01\nPump,0.3 m3/min\n\ntime,m3/h") + "Total,1294.5",
        csv("time,level,flow\n,m,m3/h", row="{},1.2,{}"),
        csv("time,level,flow (m3/h)\n,m,avg", row="{},1.2,{}"),
        csv("運転日報\n単位：m3/時\n日時,流量"),
        csv("flow_m3_h,No.,time,remark", row="{1},7,{0},ok"),
        csv("time,outflow m3/h,inflow m3/h", row="{},1,{}"),
        csv("日付,時刻,流量 m3/h", ("2025/4/13,23:00", ",24:00", "2025/4/14,1:00")),
        csv("date,hour,m3/h", ("2025/4/13,23", "2025/4/13,24", "2025/4/14,1")),
        csv(times=TIMES[::-1], flows=FLOWS[::-1]),
        csv(times=("23:00", "0:00", "1:00")),
        csv(times=("1:00", "0:00", "23:00"), flows=FLOWS[::-1]),
        csv("time_s,flow_m3_h", (0, 3600, 7200)),
        csv("Time (min),flow_m3_h", (60, 120, 180)),
        csv("hours,flow_m3_h", (0, 1, 2)),
    ],
)
def test_office_forms(read, text):
    assert steps(read(text)) == STEPS


@pytest.mark.parametrize("encoding", ["cp932", "utf-16", "utf-8-sig"])
def test_japanese_encodings(read, encoding):
    assert steps(read(csv("日時,流入量(m3/時)").replace("\n", "\r\n"), encoding)) == STEPS


@pytest.mark.parametrize(
    ("unit", "m3_min"),
    [("m3/min", 90), ("m3/d", 0.0625), ("m3/s", 5400), ("L/s", 5.4), ("ℓ/分", 0.09)],
)
def test_units(read, unit, m3_min):
    assert steps(read(csv(f"time,flow [{unit}]")))[0] == (3600, m3_min)
    assert steps(read(csv(""), unit=unit))[0] == (3600, m3_min)


@pytest.mark.parametrize("unit", ["", "m3", "mL/d", "t/h", "百m3/日", "100 m3/d", "m3/month"])
def test_a_unit_is_never_guessed(read, unit):
    with pytest.raises(InputError, match=r"--inflow-unit.*--inflow-mean"):
        read(csv(f"Pump 0.3 m3/min\ntime,flow {unit}"))


@pytest.mark.parametrize(
    ("text", "message", "options"),
    [
        (
            csv(times=("1/4/2025 23:00", "2/4/2025 0:00", "2/4/2025 1:00")),
            "line 2: the date '1/4/2025'.*--inflow-dates dmy for 2025-04-01",
            {"dates": "dmy"},
        ),
        (
            csv("time;L/h", flows=("90.000", "1200000", "4.500"), row="{};{}"),
            "line 2: the mark in '90.000'.*--inflow-decimal",
            {"decimal": "comma"},
        ),
        (
            csv("time,A m3/h,B m3/h", row="{},1,{}"),
            r"--inflow-column.*column 2 \(A m3/h\), column 3",
            {"column": "b"},
        ),
        (csv("time,level"), "--inflow-column", {"column": "2", "unit": "m3/h"}),
    ],
)
def test_an_option_settles_what_is_ambiguous(read, text, message, options):
    with pytest.raises(InputError, match=message):
        read(text)
    assert steps(read(text, **options)) == STEPS


def test_gaps_are_bridged_and_reported(read):
    inflow = read(csv("time_h,flow_m3_min", (0, 1, 2, 5, 6), (1, 1, 1, 4, 4)))
    assert steps(inflow) == [(3600 * (i + 1), flow) for i, flow in enumerate((1, 1, 1, 2, 3, 4, 4))]
    assert inflow.notes == (
        "Bridged 1 gap by interpolation, 2h in all. The longest is 2h, after 2h (line 4).",
    )


@pytest.mark.parametrize("blank", ["", "-", "NaN", "inf", "1e999", "欠測", "#DIV/0!", "-9999"])
def test_blank_flows_are_gaps(read, blank):
    inflow = read(hourly(1, blank, 3))
    assert steps(inflow) == [(3600, 1), (7200, 2), (10800, 3)]
    assert inflow.notes[0] == "Left out 1 row (line 3) with a blank or invalid flow."


def test_repeats_disorder_and_negative_flows(read):
    inflow = read(csv("time_h,flow_m3_min", (0, 0, 2, 1, 1), (1, 1, -0.1, 2, 4)))
    assert steps(inflow) == [(3600, 1), (7200, 3), (10800, 0)]
    assert [note.split()[0] for note in inflow.notes] == ["Took", "Sorted", "Dropped", "Averaged"]


def test_uneven_rows_hold_and_the_mean_is_time_weighted(read):
    inflow = read(csv("time_h,flow", (0, 1, 3, 8), (4, 1, 0, 2)), mean=2)
    assert steps(inflow) == [(3600, 8), (10800, 2), (28800, 0), (36000, 4)]


@pytest.mark.parametrize("start", ["90min", "2025-04-14 00:30", "2025/4/14 0:30"])
def test_start_keeps_the_scale_of_the_whole_record(read, start):
    inflow = read(csv(flows=(1, 4, 1)), mean=1, start=start)
    assert steps(inflow) == [(1800, 2), (5400, 0.5)]
    assert (inflow.length_s, inflow.starts_at) == (5400, datetime(2025, 4, 14, 0, 30))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (csv(flows=("90", "about 5", "4")), {}, "line 3: cannot read 'about 5'"),
        (csv(flows=("90,5", "12,5", "4,5")), {}, "line 2: .*'90,5' may be one number"),
        (csv(flows=("1.5", '"2,5"', "4")), {}, "line 3: '2,5' is not a number"),
        (csv(flows=("1 m3/h", "2 L/s", "4")), {}, "line 3: this flow is in L/s"),
        (csv(times=(*TIMES[:2], "2025-04-31 01:00")), {}, "line 4: '2025-04-31' is not a date"),
        (csv(times=(*TIMES[:2], "2025-04-14 25:00")), {}, "line 4: cannot read"),
        (csv(times=(*TIMES[:2], "2052-04-14 01:00")), {}, "line 4: the time jumps"),
        (csv(times=(0, 1, 2)), {}, "line 2: .*time_s"),
        (csv(times=["2025-04-13"] * 5, flows=range(5)), {}, "repeat a time"),
        (csv(flows=(1,)), {}, "two different times"),
        (csv(flows=()), {}, "no row with both"),
        (hourly(1, 2, '"3', 4, 5, 6, 7, 8), {}, "line 4: a cell never ends"),
        (hourly(-1, -2, -3), {}, "most flows are negative"),
        (hourly(0, 0), {"mean": 1}, "every flow is zero"),
        (hourly(1, 2), {"start": "2025-04-01"}, "has no dates"),
        (csv(), {"start": "3h"}, "outside the record.*2025-04-13 23:00 to 2025-04-14 02:00"),
        (csv(), {"mean": float("nan")}, "^--inflow-mean"),
        (csv(), {"unit": "buckets"}, "^--inflow-unit"),
        (csv(), {"dates": "uk"}, "^--inflow-dates"),
        (csv(), {"column": "rain"}, "^--inflow-column"),
        ("PK\x03\x04 and nothing more", {}, "not a readable workbook"),
        pytest.param("0,1\n" * 600_001, {}, "limit of 600,000 rows", id="rows"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_workbook(tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Cover sheet"])
    sheet = book.create_sheet("April")
    sheet.append(["日付", "時刻", "流入量(㎥/h)"])
    for day, hour, flow in ((13, 23, 90), (14, 0, 1200), (14, 1, 4.5)):
        sheet.append([datetime(2025, 4, day), time_of_day(hour), flow])
    book.save(tmp_path / "r.xlsx")
    inflow = read_record(tmp_path / "r.xlsx", RecordOptions())
    assert (steps(inflow), inflow.starts_at) == (STEPS, START)
    assert "'April'" in inflow.notes[0]


def test_example_storm():
    inflow = read_record(ROOT / "examples/inflow/storm.csv", RecordOptions())
    assert (inflow.length_s, inflow.notes) == (2 * 86400, ())
    assert max(flow for _, flow in inflow.steps()) == pytest.approx(0.38, abs=0.01)


def test_treatment_plant_record():
    path = ROOT / "../shared/inflow/wwtp.csv"
    if not path.exists():
        pytest.skip("../shared/inflow/wwtp.csv is absent; its licence keeps it out of the project")
    began = time.process_time()
    inflow = read_record(path, RecordOptions(mean=0.03))
    assert time.process_time() - began < 1
    assert inflow.starts_at == datetime(2023, 11, 7, 9)
    assert inflow.length_s == (datetime(2025, 2, 18, 1) - inflow.starts_at).total_seconds()
    assert max(flow for _, flow in inflow.steps()) == pytest.approx(0.18, abs=0.01)
    assert inflow.notes[0].startswith("Bridged 61 gaps")
