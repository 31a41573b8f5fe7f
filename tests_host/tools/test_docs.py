"""The files printed in the docs, tried as a reader with no checkout would."""

import re
from pathlib import Path

import pytest

from support import wetwell

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize(
    ("page", "command", "printed"),
    [("scenarios.md", "run", "1 passed, 0 failed"), ("network.md", "network", "Hamlet")],
)
def test_a_sample_file_runs_once_the_examples_are_copied_out(tmp_path, page, command, printed):
    sample = re.findall(r"(?s)```toml\n(.*?)```", (DOCS / page).read_text("utf-8"))[0]
    (tmp_path / "sample.toml").write_text(sample)
    assert "wetwell examples" in wetwell(command, "sample.toml", cwd=tmp_path, status=2).stderr
    wetwell("examples", cwd=tmp_path)
    assert "already exists" in wetwell("examples", cwd=tmp_path, status=2).stderr
    assert printed in wetwell(command, "sample.toml", cwd=tmp_path).stdout
    assert f"`wetwell {command}`" in wetwell("check", "sample.toml", cwd=tmp_path, status=2).stderr


def test_the_version():
    assert re.fullmatch(r"wetwell \d+\.\d+\.\d+\n", wetwell("--version").stdout)
