from dataclasses import replace
from datetime import datetime

import pytest
from playwright.sync_api import expect

from wetwell_sim.inflow.profile import constant
from wetwell_sim.report.run_page import write_report
from wetwell_sim.result import Alarm, Event
from wetwell_station.errors import InputError

DRAWN_LEVELS = """document.getElementById("chart").data
    .filter(trace => trace.yaxis == "y" && trace.mode == "lines").flatMap(trace => trace.y)"""


@pytest.fixture
def open_report(page, tmp_path):
    def open_report(result):
        write_report(result, tmp_path / "run.html")
        page.goto((tmp_path / "run.html").as_uri())

    return open_report


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_short_run_explains_itself_and_the_events_follow_the_zoom(page, open_report, make_result):
    name = "</script><b>第1ポンプ場"
    result = make_result(name=name, injections=["pump1.thermal@3h..5h"])
    result.events.insert(1, Event(1.0, "novelty", None, "</script><i>"))
    open_report(result)
    expect(page.locator("h1")).to_have_text(name)
    expect(page.locator("#injections")).to_contain_text("pump1.thermal@3h..5h")
    expect(page.locator("#events")).to_contain_text("</script><i>")

    runs = page.locator(".bars .point")
    page.mouse.move(*centre(runs.first))
    expect(page.locator(".hovertext")).to_contain_text("Started: the water reached the start level")

    page.click("#next")
    expect(page.locator("#event-count")).to_have_text("21–26 of 26")

    (left, y), (right, _) = centre(runs.nth(0)), centre(runs.nth(1))
    page.mouse.move(left, y)
    page.mouse.down()
    page.mouse.move(right, y, steps=3)
    page.mouse.up()
    expect(page.locator("#event-count")).to_have_text("1–4 of 4")

    page.fill("#search", "pump 2 STOP")
    expect(page.locator("#events tbody td")).to_have_text(
        ["00:59:59", "Pump 2 stopped", "the water is down to the stop level", "750"]
    )


def test_a_long_run_stays_small_and_keeps_its_one_peak(page, open_report, make_result):
    result = make_result(
        hours=450 * 24, inflow=replace(constant(1), starts_at=datetime(2024, 1, 1))
    )
    peak = 2 * 48 * 100 + 1  # the first start of the 101st day
    result.history.level_mm[peak] = 2222
    result.alarms.append(Alarm("high_water", result.history.time_s[peak]))
    open_report(result)
    expect(page.locator("#overview")).to_be_visible()
    expect(page.locator(".xtick text").first).to_have_text("2024-01")
    assert max(page.evaluate(DRAWN_LEVELS)) == 2222
    assert page.locator("*").count() < 2000

    page.locator("#alarms").get_by_role("button", name="2024-04-10 00:25:00").click()
    expect(page.locator("#view")).to_have_text("2024-04-09 23:25:00 to 2024-04-10 01:25:00")
    expect(page.locator("#overview")).to_be_hidden()
    assert page.evaluate(DRAWN_LEVELS).count(2222) == 1


def test_a_missing_folder_is_bad_input(make_result, tmp_path):
    with pytest.raises(InputError, match=r"Cannot write .*nowhere"):
        write_report(make_result(), tmp_path / "nowhere" / "run.html")


def test_the_relay_panel_and_the_motor_currents_are_shown(page, open_report, make_result):
    result = make_result(relay_panel=make_result(overflow_m3=2.5))
    station = result.station.changed({"inputs.current": True, "pumps.rated_a": 10})
    result.history.amps += [(0, [0, 0]), (1500, [50, 0]), (1501, [9, 0]), (1800, [0, 0])]
    open_report(replace(result, station=station))
    expect(page.locator("#yardstick")).to_have_text(
        "A plain relay panel: overflow of 2.5 m³, no dry running"
    )
    drawn = page.evaluate("chart.data.filter(t => t.yaxis == 'y4').map(t => [...new Set(t.y)])")
    assert drawn == [[0, 20, 9], [0]]
