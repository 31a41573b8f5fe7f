"""Walks through the list, and saves the record after every step."""

from pathlib import Path

from wetwell_station.errors import InputError
from wetwell_station.language import tr
from wetwell_tools.commission.signoff.checklist import Step, steps_for
from wetwell_tools.commission.signoff.dialogue import Failed, Problem, Skipped, Stopped, choose, say
from wetwell_tools.commission.signoff.panel import Panel
from wetwell_tools.commission.signoff.record import (
    Entry,
    Record,
    load_record,
    now,
    reserve,
    result_text,
    save,
)

_BOARD_ID = "__import__('binascii').hexlify(__import__('machine').unique_id()).decode()"
_ALWAYS_AGAIN = ("station_file", "leaving")


def sign_off(
    panel: Panel, station_file: Path | None, folder: Path, by: str, resume: Path | None
) -> bool:
    """Returns whether everything passed."""
    steps = list(steps_for(panel, station_file))
    record = _new_record(panel, steps, by)
    if resume:
        _carry_over(record, resume)
    path = reserve(folder, record)
    save(record, path)
    say(tr("Signing off {name}. The record is {file}.", name=record.station, file=path))
    say(tr("A note may follow s or f. Enter gives up a wait. Ctrl-C stops, and keeps the record."))
    say(tr("These checks start pumps and raise alarms. Warn whoever the alarm relay calls."))
    if panel.virtual:
        say(tr("This board is virtual. Run each Practice line in another terminal."))
        panel.hint_water()
    try:
        for number, (step, entry) in enumerate(zip(steps, record.steps, strict=True), 1):
            if entry.result != "passed":
                say(f"\n[{number}/{len(steps)}] {step.title}")
                _take(panel, step, entry)
                entry.at, entry.by = now(), by
                save(record, path)
                say(f"{result_text(entry.result)}. {entry.seen}".strip())
    except (Stopped, KeyboardInterrupt):
        say("\n" + tr("Stopped. Before you leave, put back whatever you have moved."))
    finally:
        save(record, path)
    _sum_up(record, path)
    return record.passed


def _take(panel: Panel, step: Step, entry: Entry) -> None:
    try:
        while True:
            try:
                entry.seen, entry.result = step.check(panel), "passed"
                return
            except (Problem, InputError) as problem:
                entry.result, entry.at = "failed", now()
                entry.problems.append(str(problem))
                say(tr("Found: {problem}", problem=problem))
            choose(tr("Try again? [r retry, s skip, f fail, q quit]"), ("r",))
    except Skipped as word:
        entry.result, entry.note = "skipped", str(word)
    except Failed as word:
        entry.result, entry.note = "failed", str(word)


def _new_record(panel: Panel, steps: list[Step], by: str) -> Record:
    def wired(name: str) -> str:
        row = panel.signals[name]
        is_reversed = bool(row.get("closed", row["value"])) != bool(row["value"])
        return panel.label(name) + " reversed" * is_reversed

    return Record(
        format=1,
        station=panel.station.name,
        build=panel.status()["build"],
        board_id=panel.link.value(_BOARD_ID),
        virtual=panel.virtual,
        started=now(),
        by=by,
        steps=[Entry(key=step.key, title=step.title) for step in steps],
        settings=panel.station.given,
        wiring={name: wired(name) for name in panel.signals},
    )


def _carry_over(record: Record, path: Path) -> None:
    """An input's pass holds while its wiring does, and any other while everything is the same."""
    old = load_record(path)
    if (old.station, old.board_id, old.virtual) != (
        record.station,
        record.board_id,
        record.virtual,
    ):
        raise InputError(
            f"--resume {path}: that is the record of another board or station ({old.station}). "
            "Give this board's, or leave --resume out."
        )
    changed = {
        key
        for key in old.settings | record.settings
        if old.settings.get(key) != record.settings.get(key)
    } - {"pumps.commissioned_m3_min"}
    same = not changed and (old.build, old.wiring) == (record.build, record.wiring)
    earlier = {entry.key: entry for entry in old.steps}
    for index, entry in enumerate(record.steps):
        key, holds = entry.key, same
        if key in record.wiring and key != "level":
            holds = old.wiring.get(key) == record.wiring[key]
        if (
            key in earlier
            and holds
            and key not in _ALWAYS_AGAIN
            and earlier[key].result == "passed"
        ):
            record.steps[index] = earlier[key]
        elif key in earlier:
            entry.problems = earlier[key].problems
    record.resumed_from = path.name


def _sum_up(record: Record, path: Path) -> None:
    passed = sum(entry.result == "passed" for entry in record.steps)
    say("")
    if record.passed:
        say(tr("Every check passed."))
    else:
        say(
            tr(
                "Not signed off: {count} of {total} checks passed.",
                count=passed,
                total=len(record.steps),
            )
        )
        say(tr("To do the rest, run this command again with --resume {file}", file=path))
    say(tr("Print {page}, and sign it.", page=path.with_suffix(".html")))
