import pytest

from wetwell_station.errors import InputError
from wetwell_station.files.textfile import decode, read_text

RUSSIAN = "Расход сточных вод на входе насосной станции, измеренный за первую неделю апреля"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *[
            ("第1ポンプ場　㎥", encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
        ],
        ("第1マンホールポンプ場", "cp932"),
        ("東1", "cp932"),
        ("a　b", "cp932"),
        ("Débit m³/h", "cp1252"),
        ("Bob’s Søndergård", "cp1252"),
        ("Größe", "cp1252"),
        (RUSSIAN, "cp1251"),
    ],
)
def test_encodings(text, encoding):
    assert decode(f"name = {text}\r\n1\r2\n".encode(encoding), "f") == f"name = {text}\n1\n2\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01", "not a text file"),
        (bytes(64), "not a text file"),
        ("a\nVuë Vôné".encode() + b"\xe9", "line 2: a character is not UTF-8"),
        ("Сово Зологе".encode("cp1251"), "Save it as UTF-8"),
        (b"x" * 2001, "limit of 2 kB"),
    ],
)
def test_refusals(tmp_path, data, message):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "f", 2000)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent", 100)
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path, 100)


def test_a_code_fence_around_the_whole_file_is_dropped():
    assert decode(b"```toml\r\na = 1\r\n```\r\n", "f") == "\na = 1\n"
    assert decode(b"a = 1\n```\nb\n```\n", "f") == "a = 1\n```\nb\n```\n"
