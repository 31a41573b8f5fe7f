"""The page's rules, asked for without a browser."""

import re
import time
from functools import partial

import pytest
from werkzeug.security import generate_password_hash

from benchmarks.payloads import status
from wetwell_station.errors import InputError
from wetwell_tools.commands.monitor.users import user as user_command
from wetwell_tools.monitor import audit, places, remote
from wetwell_tools.monitor.oncall import actions
from wetwell_tools.monitor.station_list import Place
from wetwell_tools.monitor.web import overview, sessions, trail, users
from wetwell_tools.monitor.web.app import create_app
from wetwell_tools.monitor.web.proxy import Front
from wetwell_tools.monitor.web.visit import Site
from wetwell_tools.secrets_file import Secrets

PASSWORD = "correct horse"
STATION = "/station?name=MP-1"
BUTTONS = ("acknowledge", "mute", "unmute", "silence", "pump-down", "inspect")
RUNNING = {"number": 1, "running": True, "mode": "auto", "why": "start_level"}
RUNNING |= {"starts": 1, "run_s": 1, "flow_m3_min": None}


class Visitor:
    def __init__(self, books, url="", host="127.0.0.1"):
        self.hearing = True
        secrets = Secrets(books.path.with_name("secrets.toml"), {})
        site = Site(books.path, lambda: self.hearing, Front(host, 8080, url), secrets)
        self.client = create_app(site).test_client()
        self.get = self.client.get

    def post(self, path, headers=None, **form):
        shown = self.get("/", follow_redirects=True).text
        token = re.search(r'name="csrf_token" value="(.*?)"', shown)[1]
        return self.client.post(path, data={"csrf_token": token, **form}, headers=headers)

    def log_in(self, name, password=PASSWORD, **more):
        return self.post("/login", name=name, password=password, **more)

    def press(self, button, **form):
        return self.get(self.post(f"/{button}", name="MP-1", **form).location).text

    def names(self, query=""):
        return re.findall(r'<a href="station\?name=.*?">(.*?)</a>', self.get(f"/?{query}").text)


@pytest.fixture
def now(books):
    now = int(time.time())
    books.hear(status("MP-1", alarms=["high_water"], pumps=[RUNNING]), now)
    return now


@pytest.fixture
def visitor(books, now):
    return Visitor(books)


@pytest.fixture
def staff(books, monkeypatch):
    quick = partial(generate_password_hash, method="pbkdf2:sha256:1")
    monkeypatch.setattr(users, "generate_password_hash", quick)
    users.add(books.database, "sato", "operator", PASSWORD, "test", 0)
    users.add(books.database, "ito", "viewer", PASSWORD, "test", 0)


@pytest.fixture
def operator(visitor, staff):
    assert visitor.log_in("sato").status_code == 303
    return visitor


def done(books):
    return [tuple(row)[2:] for row in reversed(audit.entries(books.database, "MP-1"))]


def test_with_no_users_there_is_no_button_no_cookie_and_no_trail(visitor):
    page = visitor.get(STATION)
    assert "High water" in page.text
    assert "<form" not in page.text
    assert "Set-Cookie" not in page.headers
    assert "unsafe" not in page.headers["Content-Security-Policy"]
    assert {visitor.client.post(f"/{each}?name=MP-1").status_code for each in BUTTONS} == {403}
    assert visitor.get("/audit").status_code == 403


def test_with_users_nothing_shows_before_a_login(visitor, staff):
    for path in ("/", STATION, "/audit", "/mute?name=MP-1", "/station?name=nobody"):
        assert visitor.get(path).location.startswith("login")
        assert "High water" not in visitor.get(path, follow_redirects=True).text
    assert visitor.post("/mute", name="MP-1", hours=1).location.startswith("login?next=station")
    assert visitor.get("/page.css").status_code == 200


@pytest.mark.parametrize(
    ("asked", "given"),
    [
        ("station?name=MP-1", "station?name=MP-1"),
        ("//a.example", "./"),
        ("https://a.example", "./"),
    ],
)
def test_a_login_leads_only_to_the_monitor_s_own_pages(visitor, staff, asked, given):
    assert visitor.log_in("ＳＡＴＯ ", next=asked).location == given


def test_a_viewer_has_no_buttons_until_made_an_operator(visitor, staff, books):
    visitor.log_in("ito")
    assert 'id="actions"' not in visitor.get(STATION).text
    assert {visitor.post(f"/{each}", name="MP-1").status_code for each in BUTTONS} == {403}
    users.set_role(books.database, "ito", "operator", "test", 0)
    assert 'id="actions"' in visitor.get(STATION).text


def test_a_form_without_its_token_does_nothing(operator, books):
    for path in (*BUTTONS, "login", "logout"):
        form = {"name": "MP-1", "hours": 1, "subject": "high_water"}
        assert operator.client.post(f"/{path}", data=form).status_code == 400
    assert done(books) == []


@pytest.mark.parametrize("end", ["logout", "password", "remove", "age"])
def test_a_session_ends_on_the_server(operator, books, now, end):
    (name,) = books.database.execute("SELECT client_id FROM monitor").fetchone()
    cookie = operator.client.get_cookie(name)
    assert (cookie.http_only, cookie.same_site) == (True, "Lax")
    restarted = Visitor(books)
    restarted.client.set_cookie(name, cookie.value)
    assert restarted.get("/").status_code == 200
    if end == "logout":
        operator.post("/logout")
    elif end == "password":
        users.set_password(books.database, "sato", PASSWORD, "test", now)
    elif end == "remove":
        users.remove(books.database, "sato", "test", now)
        users.add(books.database, "sato", "operator", PASSWORD, "test", now)
    else:
        with books.database:
            books.database.execute("UPDATE sessions SET expires = ?", (now,))
    assert restarted.get("/").location == "login"


def test_guesses_are_limited_without_locking_out_another_address(visitor, staff):
    assert [visitor.log_in("sato", "wrong").status_code for _ in range(6)] == [403] * 5 + [429]
    assert visitor.log_in("Sato").status_code == 429
    assert visitor.log_in("sato", headers={"X-Forwarded-For": "192.0.2.7"}).status_code == 303


@pytest.mark.parametrize(("name", "address"), [("sato", "192.0.2.{}"), ("user{}", "192.0.2.1")])
def test_guesses_spread_over_addresses_or_names_are_limited_for_a_time(books, staff, name, address):
    for each in range(25):
        sessions.log_in(books.database, name.format(each), "wrong", address.format(each), 0)
    with pytest.raises(sessions.TooManyAttempts):
        sessions.log_in(books.database, "sato", PASSWORD, address.format(99), 1)
    assert sessions.log_in(books.database, "sato", PASSWORD, address.format(99), 900)


def test_no_password_is_stored_even_when_typed_as_the_name(visitor, staff, books):
    assert visitor.log_in(PASSWORD).status_code == 403
    visitor.log_in("sato")
    assert PASSWORD not in "".join(books.database.iterdump())


def test_acknowledging_leaves_an_alarm_that_the_form_did_not_list(operator, books, now):
    books.hear(status("MP-1", alarms=["high_water", "pump1_leak"]), now)
    assert "Not acknowledged" in operator.press("acknowledge", subject="high_water", note="Going")
    assert done(books) == [("sato", "acknowledge", "MP-1", "high_water: Going")]


def test_a_mute_shows_and_can_be_ended(operator, books, now):
    for hours in ("0", "x", "9999"):
        assert "A mute must end" in operator.press("mute", hours=hours)
    assert "Cleaning" in operator.press("mute", hours=2, note="Cleaning")
    assert "Muted until" in operator.get("/").text
    assert "Muted until" not in operator.press("unmute")
    assert actions.mutes(books.database, now + 60) == {}


def test_a_command_and_its_answer_are_shown_and_audited(operator, books, monkeypatch):
    def command(secrets, station, order):
        sent.append(order)
        if len(sent) == 3:
            raise InputError(f"{secrets.path}: the broker hung up.")
        return "mains_failure" if order["command"] == "pump_down" else None

    sent = []
    monkeypatch.setattr(remote, "command", command)
    assert "Accepted." in operator.press("silence")
    assert "refused: the mains is off" in operator.press("pump-down", seconds=60)
    assert ">the broker hung up." in operator.press("silence")
    assert "lasts 1 to 600" in operator.press("pump-down", seconds=601)
    operator.hearing = False
    assert "nothing was sent" in operator.press("silence")
    assert sent[1:] == [{"command": "pump_down", "seconds": 60}, {"command": "silence"}]
    assert done(books)[2:4] == [
        ("sato", "pump_down", "MP-1", "60 s"),
        ("sato", "answer", "MP-1", "The station refused: the mains is off."),
    ]


def test_the_trail_has_pages(operator, monkeypatch):
    monkeypatch.setattr(trail, "PER_PAGE", 2)
    newest = operator.get("/audit").text
    oldest = operator.get(re.search(r'rel="next" href="(.*?)"', newest)[1]).text
    assert ("sato: operator" in newest, "sato: operator" in oldest) == (False, True)
    assert 'rel="next"' not in oldest


def test_a_lost_broker_shows_on_every_page_and_in_health(operator):
    assert operator.get("/health").status_code == 200
    operator.hearing = False
    for path in ("/", STATION, "/audit", "/mute?name=MP-1", "/station?name=nobody"):
        assert 'id="problems"' in operator.get(path).text
    operator.post("/logout")
    assert 'id="problems"' in operator.get("/login").text
    health = operator.get("/health", headers={"Host": "uptime.example"})
    assert (health.status_code, health.text) == (503, "not ok\n")


def test_failed_delivery_shows_on_the_page_and_in_health(visitor, books, now):
    with books.database:
        books.database.execute(
            "INSERT INTO deliveries (target, notice, label, failing_since) VALUES ('a', 0, ?, ?)",
            ("night shift", now),
        )
    assert all("night shift" in visitor.get(path).text for path in ("/", STATION))
    assert (visitor.get("/health").status_code, visitor.get("/health").text) == (503, "not ok\n")


def test_health_fails_with_the_database(visitor, books):
    books.path.rename(books.path.with_name("gone"))
    assert visitor.get("/health").status_code == 503


@pytest.mark.parametrize(("age_s", "hearing"), [(0, True), (3600, True), (0, False)])
def test_only_a_current_station_is_running_or_free_of_alarms(books, age_s, hearing):
    books.hear(status("MP-1", pumps=[RUNNING]), int(time.time()) - age_s)
    visitor, current = Visitor(books), hearing and not age_s
    visitor.hearing = hearing
    for path in ("/", STATION):
        shown = visitor.get(path).text.replace("Pumps running", "")
        seen = ("running" in shown, "No alarms" in shown, "last known" not in shown)
        assert seen == (current,) * 3
    assert f"{int(not current)} of 1 stations" in visitor.get("/").text


def test_search_filters_paging_and_the_station_list(visitor, books, now, monkeypatch):
    monkeypatch.setattr(overview, "PER_PAGE", 2)
    books.hear(status("MP-2"), now)
    listed = {
        "MP-2": Place("5 School Lane", 35.5, -139.25, "West", "<b>Key</b>"),
        "MP-3": Place("", None, None, "West", ""),
    }
    places.store(books.database, listed, "list", now)
    assert visitor.names() == visitor.names("page=x&state=x") == ["MP-1", "MP-3"]
    assert visitor.names("page=2") == visitor.names("page=9") == ["MP-2"]
    assert visitor.names("q=school") == ["MP-2"]
    assert visitor.names("group=West&state=trouble") == ["MP-3"]
    assert 'href="./?page=2&amp;q=MP"' in visitor.get("/?q=MP").text
    assert "Never reported" in visitor.get("/station?name=MP-3").text
    shown = visitor.get("/station?name=MP-2").text
    assert "mlat=35.500000&amp;mlon=-139.250000" in shown
    assert "&lt;b&gt;Key" in shown


def test_a_year_s_trend_reaches_back_and_is_broken_where_nothing_was_heard(books):
    now = int(time.time())
    for days in (300, 100, 0):
        books.hear(status("MP-1"), now - days * 86400)
    chart = Visitor(books).get(f"{STATION}&hours=8760").text.partition('id="chart"')[2]
    assert [round(float(x)) for x in re.findall(r'points="(.*?),', chart)] == [18, 73, 100]


@pytest.mark.parametrize(
    ("url", "listen", "host", "forwarded", "code"),
    [
        ("", "127.0.0.1", "127.0.0.1:8080", True, 200),
        ("", "127.0.0.1", "pumps.example", True, 200),
        ("", "0.0.0.0", "pumps.example", False, 200),
        ("", "127.0.0.1", "other.example:8080", False, 421),
        ("", "127.0.0.1", "other.example:8080", True, 421),
        ("", "127.0.0.1", "[:x", False, 421),
        ("https://Pumps.example/", "127.0.0.1", "pumps.example", False, 200),
        ("https://pumps.example/", "127.0.0.1", "localhost:8080", False, 200),
        ("https://pumps.example/", "127.0.0.1", "other.example", True, 421),
    ],
)
def test_a_proxy_is_answered_and_a_rebound_name_is_not(books, url, listen, host, forwarded, code):
    headers = {"Host": host} | ({"X-Forwarded-For": "192.0.2.7"} if forwarded else {})
    assert Visitor(books, url, listen).get("/", headers=headers).status_code == code


def test_a_prefix_may_be_left_on_or_taken_off(books, now, staff):
    get = partial(Visitor(books, "https://a.example/pumps/").get, headers={"Host": "a.example"})
    assert "Secure" in get("/pumps/login").headers["Set-Cookie"]
    assert get("/pumps").location == "./pumps/"
    assert get(f"/pumps{STATION}").location == get(STATION).location
    assert get(STATION).location == "login?next=station%3Fname%3DMP-1"
    assert not re.search(r'(href|action)="/', get("/pumps/login").text)


def test_the_user_command(books, monkeypatch, capsys, tmp_path):
    def run(*words, typed=PASSWORD, role=None):
        (tmp_path / "typed").write_text(f"{typed}\n")
        with (tmp_path / "typed").open() as stdin:
            monkeypatch.setattr("sys.stdin", stdin)
            user_command(*words, role=role, database=books.path)
        return capsys.readouterr().out

    assert "as viewer" in run("add", "sato")
    run("role", "sato", role="operator")
    assert run("list").split() == ["operator", "sato"]
    for words, more, complaint in [
        (("add", "SATO"), {}, "already"),
        (("add", "a b"), {}, "no space"),
        (("add", "ito"), {"typed": "short"}, "10 to 200"),
        (("add", "ito"), {"role": "king"}, "viewer or operator"),
        (("remove", "satou"), {}, "sato"),
        (("password",), {}, "which user"),
    ]:
        with pytest.raises(InputError, match=complaint):
            run(*words, **more)
    run("password", "sato", typed="another one!")
    assert sessions.log_in(books.database, "sato", "another one!", "", 0)
    assert "with no login" in run("remove", "sato")


def test_an_inspection_is_shown_with_its_warning_and_audited(operator, books):
    assert 'href="inspect?name=MP-1"' in operator.get(STATION).text
    assert 'name="insulation"' in operator.get("/inspect?name=MP-1").text
    operator.press("inspect", pump=1, insulation=80, date="2025-01-10")
    page = operator.press("inspect", pump=1, insulation=8, notes="<b>wet</b>", date="2025-03-10")
    assert "Insulation has fallen from 80 to 8 MΩ" in page
    assert "Inspection is due" in page
    assert "&lt;b&gt;wet" in page
    assert done(books)[-1][:2] == ("sato", "inspect")


def test_an_inspection_that_is_refused_comes_back_as_typed(operator, books):
    refused = operator.post("/inspect", name="MP-1", voltage="-200", notes="</textarea>rag")
    assert refused.status_code == 400
    assert "Voltage, V: Give a plain number from 0 to 7200" in refused.text
    assert 'value="-200"' in refused.text
    assert "&lt;/textarea&gt;rag" in refused.text
    assert done(books) == []
