import pytest

from wetwell_station.errors import InputError
from wetwell_station.files.tomlfile import read_toml


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "s.toml").write_bytes(text.encode(encoding))
        return read_toml(tmp_path / "s.toml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_full_width_syntax_is_read_and_strings_stay_as_typed(read, encoding):
    text = 'name　＝　"第１　ポンプ場＃２（北）" ＃ 名前\r\n［well］\r\nsize ＝ １２．５\r\n'
    assert read(text, encoding) == {"name": "第１　ポンプ場＃２（北）", "well": {"size": 12.5}}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a\u00a0=\u00a0−5", -5),
        ("a = “第１”", "第１"),
        ('a = "MP-1”', "MP-1"),
        ("a = ‘x’  # it’s", "x"),
        ('a = "the “old” well’s"', "the “old” well’s"),
        ('a = """１\n"２" # ３"""', '１\n"２" # ３'),
        ("a = '''１\n２'''", "１\n２"),
        ('a = ["１\\"２", ３]', ['１"２', 3]),
    ],
)
def test_typography(read, text, value):
    assert read(text) == {"a": value}


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("flow = 0,30", "decimals with a point"),
        ("size = 1,200", "no thousands comma"),
        ("size = 1200 mm", "without its unit"),
        ("mode = simplex", "in quotes"),
        ("flag = True", "true or false"),
        ("size =", "Put a value"),
        ('name = "MP-1', "Close the quotes"),
        ('file = "C:\\Users\\x.csv"', "single quotes"),
        ("[well", "square brackets"),
        ("first = 2", "already in the file"),
    ],
)
def test_errors_give_file_line_and_cure(read, line, cure):
    with pytest.raises(InputError, match=rf"s\.toml line 2: .*{cure}"):
        read(f"first = 1\n{line}\nlast = 1\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param("a = " + "[" * 5000 + "]" * 5000, "nested", id="lists"),
        pytest.param("a = " + "{a = " * 30 + "1" + "}" * 30, "nested", id="tables"),
        pytest.param("a." * 100_000 + "a = 1", "nested", id="keys"),
        pytest.param("a = " + "1" * 5000, "too many digits", id="digits"),
        pytest.param("#" * 256_001, "256 kB", id="size"),
    ],
)
def test_limits(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
