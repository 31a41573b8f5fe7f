"""The station list."""

import pytest

from benchmarks.payloads import status
from wetwell_station import resources
from wetwell_station.errors import InputError
from wetwell_tools.commands.monitor.stations import stations
from wetwell_tools.monitor import fleet, places
from wetwell_tools.monitor.station_list import Place, read_list

JAPANESE = """下水道施設一覧,,,,,,

No.,施設名,所在地,緯度（度）,経度（度）,地区,備考
1,第１ポンプ場,本町1-2,35.5,139.75,北部,"鍵は役場;
2階"
,,,,,,
"""
NOWHERE = Place("", None, None, "", "")


@pytest.fixture
def written(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "list.csv").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        return tmp_path / "list.csv"

    return write


@pytest.mark.parametrize(
    ("encoding", "separator"), [("cp932", ","), ("utf-8-sig", ";"), ("utf-16", "\t")]
)
def test_it_is_read_as_excel_saves_it(written, encoding, separator):
    listed = read_list(written(JAPANESE.replace(",", separator), encoding))
    assert listed.places == {
        "第1ポンプ場": Place("本町1-2", 35.5, 139.75, "北部", "鍵は役場;\n2階")
    }
    assert listed.unread == ["No."]


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("Name;Lat;Lon\nA;-35,5;139,75", (-35.5, 139.75)),
        ("Name;Lat;Lon\nA;35°30′36″S;0.25 W", (-35.51, -0.25)),
        ("名称,緯度,経度\nA,北緯35度30分,東経139度45分0秒", (35.5, 139.75)),
        ('Station name,Position\nA,"35.5, 139.75"', (35.5, 139.75)),
        ("Name,Lat,Lon\nA,3.55E+01,1.3975E+02", (35.5, 139.75)),
        ("Name,Lat,Lon\nA,-,-", (None, None)),
        ("Name\nA", (None, None)),
    ],
)
def test_positions_are_read_as_people_write_them(written, text, position):
    place = read_list(written(text)).places["A"]
    assert (place.latitude, place.longitude) == pytest.approx(position)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("A,1 Mill Lane", "line 1: no column is headed Name"),
        ("Name,Group", "line 1: no station follows"),
        ("Name,Station\nA,B", "line 1: Name and Station both mean name"),
        ("Name\nA\nＡ", "line 3: A is on line 2 too"),
        ("Name,Group\nA,x\n,y", "line 3: a name of one line is needed"),
        ("Name\nA\n---", "line 3: a name of one line is needed"),
        ("Name\n" + "A" * 41, "line 2: the name is over 40"),
        ("Name,Address\nA,1,Mill Lane", "line 2: there are more cells"),
        ('Name,Notes\nA,"open\nB,x', "line 2: a cell never ends"),
        ("Name,Lat,Lon\nA,139.7,35.6", "line 2: 139.7 is not a latitude"),
        ("Name,Lat,Lon\nA,35E,35", "line 2: 35E is not a latitude"),
        ("Name,Lat,Lon\nA,35.6,", "line 2: 35.6 is not a whole position"),
    ],
)
def test_a_bad_list_names_its_line_and_leaves_the_one_before(books, written, text, complaint):
    assert places.load(books.database, written("Name\nKept")) == 1
    with pytest.raises(InputError, match=f"list.csv {complaint}"):
        places.load(books.database, written(text))
    assert [(each.name, each.place) for each in fleet.members(books.database)] == [
        ("Kept", NOWHERE)
    ]


def test_several_columns_of_notes_are_joined(written):
    listed = read_list(written("Name,Notes,Remarks\nA,Key,Dog\nB,,Cat"))
    assert [place.notes for place in listed.places.values()] == ["Key\nDog", "Cat"]


def test_a_list_beyond_the_limit_changes_nothing(books, written, monkeypatch):
    monkeypatch.setattr(places, "MAX_STATIONS", 2)
    places.load(books.database, written("Name\nKept"))
    with pytest.raises(InputError, match="3 stations, and the limit is 2"):
        places.load(books.database, written("Name\nA\nB\nC"))
    assert [each.name for each in fleet.members(books.database)] == ["Kept"]


def test_a_listed_station_is_missed_until_it_reports_in_any_width(books):
    places.store(books.database, {"MP-1": NOWHERE}, "list", 1000)
    assert fleet.member(books.database, "MP-1").never_reported
    assert books.notices(1100, listening_since=0) == books.notices(2000) == []
    assert books.notices(2000, listening_since=0) == [("MP-1", "never_reported", 0, 1)]
    books.hear(status("ＭＰ-1"), 2100)
    places.store(books.database, {"MP-1": NOWHERE}, "list", 2200)
    (station,) = fleet.members(books.database)
    assert (station.name, station.place, station.troubled) == ("ＭＰ-1", NOWHERE, False)
    assert not station.never_reported
    assert books.notices(3000)[1][1:3] == ("never_reported", 1)


def test_a_mistyped_name_goes_with_its_row_but_a_station_that_reports_stays(books):
    books.hear(status("MP-2"), 2000)
    places.store(books.database, {"MP-l": NOWHERE, "MP-2": NOWHERE}, "list", 0)
    books.notices(2000, listening_since=0)
    places.store(books.database, {"MP-1": NOWHERE}, "list", 2000)
    assert [each.name for each in fleet.members(books.database)] == ["MP-1", "MP-2"]
    assert books.database.execute("SELECT * FROM troubles").fetchall() == []


def test_the_command_loads_the_example_and_says_what_does_not_match(books, capsys):
    for name in ("MP-1", "MP-9"):
        books.hear(status(name), 0)
    example = resources.EXAMPLES / "station-list.csv"
    stations(example, books.path)
    said = capsys.readouterr().out
    assert "never reported: GP-1, GP-2, MP-2, MP-3." in said
    assert "not listed: MP-9." in said
    assert fleet.member(books.database, "MP-1").place.group == "North"
