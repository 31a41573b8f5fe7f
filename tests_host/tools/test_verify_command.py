import json
import shlex

import pytest
from typer import Exit

from support import station_file, wetwell
from wetwell_sim.verify.matrix import Case
from wetwell_tools.commands.simulation import verify

CASES = [Case(0.15, 3600), Case(0.15, 7200, "sensor.frozen", "filling", 600)]


@pytest.fixture(autouse=True)
def a_short_matrix(monkeypatch):
    cut = Case(0.15, 9000, "power.cut", "filling", 600, 7800)
    monkeypatch.setattr(verify, "cases_for", lambda _: [*CASES, cut])


def test_the_table_and_the_report_give_the_time_to_overflow(tmp_path, capsys, page):
    verify.verify(station_file("mp-single"), tmp_path / "report.html")
    terminal = capsys.readouterr().out
    page.goto((tmp_path / "report.html").as_uri())
    for text in (terminal, page.inner_text("body")):
        assert "All 3 cases passed" in text
        assert "13min" in text  # 1.96 m3 of room at 0.15 m3/min


def test_a_failing_case_comes_with_a_command_that_replays_it(tmp_path, capsys):
    unwise = tmp_path / "my station.toml"
    text = station_file("mp-single").read_text("utf-8")
    unwise.write_text(text.replace("[level_sensor]", "[level_sensor]\nbackup_run_s = 1500"))
    with pytest.raises(Exit) as stopped:
        verify.verify(unwise, tmp_path / "report.html", as_json=True)
    assert stopped.value.exit_code == 1
    (failed,) = [c for c in json.loads(capsys.readouterr().out)["cases"] if not c["passed"]]
    assert "ran dry" in failed["failures"][0]
    replayed = json.loads(wetwell(*shlex.split(failed["replay"])[1:], "--json").stdout)
    runs = [until - since for pump in replayed["pumps"] for since, until in pump["dry_runs"]]
    assert round(max(runs)) == failed["longest_dry_s"]
