"""wetwell --help"""

import os
import re

from support import wetwell
from wetwell_tools.cli import app


def listing(columns):
    """The text under each heading that follows the options."""
    printed = wetwell("--help", env=os.environ | {"COLUMNS": str(columns)}).stdout
    return dict(section.split(":\n", 1) for section in printed.split("\n\n")[3:])


def test_every_command_is_listed_once_under_its_job():
    jobs = {job: re.findall(r"(?m)^  (\S+)", text) for job, text in listing(80).items()}
    assert list(jobs) == ["Design", "Simulate", "Commission", "Monitor"]
    for job, command in zip(jobs, ["size", "verify", "deploy", "report"], strict=True):
        assert command in jobs[job]
    listed = [name for names in jobs.values() for name in names]
    assert sorted(listed) == sorted(command.name for command in app.registered_commands)


def test_each_summary_is_a_whole_sentence_on_one_line_at_80_columns():
    for line in "\n".join(listing(80).values()).splitlines():
        assert re.fullmatch(r"  [a-z-]+ +[A-Z].*[^.]\.", line)
        assert len(line) <= 80


def test_a_narrow_terminal_loses_no_word():
    narrow, wide = ("".join("".join(listing(columns).values()).split()) for columns in (50, 80))
    assert narrow == wide
