"""A column of numbers, with either decimal mark and any thousands separator."""

import re
from collections.abc import Sequence

from wetwell_sim.inflow.table import Row, Table
from wetwell_sim.inflow.units import as_unit

DECIMALS = ("point", "comma")

_FIGURE = re.compile(r"([-+]?[.,]?\d(?:[\d.,' ’]*\d)?(?:[eE][-+]?\d+)?)\.?\s*(.*)", re.DOTALL)
_FORMS = {
    name: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ’]\d{{3}})+)(?:[{mark}]\d+)?(?:[eE][-+]?\d+)?"
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_TO_PYTHON = {"point": str.maketrans("", "", ",' ’"), "comma": str.maketrans(",", ".", ".' ’")}


def split_figure(cell: str) -> tuple[str, str] | None:
    """The digits of a number and the unit typed beside it, if any."""
    match = _FIGURE.fullmatch(cell)
    if match and (not match[2] or as_unit(match[2])):
        return match[1], match[2]
    return None


def is_blank(cell: str) -> bool:
    """Whether a cell stands for no reading: empty, a dash, n/a, NaN, 欠測, #DIV/0! and the like."""
    return cell.startswith("#") or not any(map(str.isdigit, cell))


def read_figures(
    table: Table, rows: Sequence[Row], column: int, decimal: str | None
) -> list[float | None]:
    """A number for each row, or None where the cell is blank."""
    figures = [_figure(table, row, column) for row in rows]
    filled = [(row, figure) for row, figure in zip(rows, figures, strict=True) if figure]
    decimal = decimal or _decimal(table, filled)
    for row, figure in filled:
        if not _FORMS[decimal].fullmatch(figure):
            raise table.error(
                row,
                f"{figure!r} is not a number with a decimal {decimal}. "
                "Correct it, or check --inflow-decimal.",
            )
    return [float(figure.translate(_TO_PYTHON[decimal])) if figure else None for figure in figures]


def _figure(table: Table, row: Row, column: int) -> str | None:
    cell = row.cell(column)
    if parts := split_figure(cell):
        return parts[0]
    if is_blank(cell):
        return None
    raise table.error(row, f"cannot read {cell[:40]!r} as a number. Correct it or empty the cell.")


def _decimal(table: Table, figures: list[tuple[Row, str]]) -> str:
    """One figure that fits only one way settles the whole column."""
    for _, figure in figures:
        fits = [name for name, form in _FORMS.items() if form.fullmatch(figure)]
        if len(fits) == 1:
            return fits[0]
    marked = [(row, figure) for row, figure in figures if "." in figure or "," in figure]
    if not marked:
        return "point"
    row, figure = marked[0]
    if "." in figure and table.separator in (",", None):
        return "point"
    # 1,234 among whole numbers in the hundreds is a thousand and more.
    if any(len(other) == 3 and other.isdigit() for _, other in figures):
        return "point" if "," in figure else "comma"
    raise table.error(
        row,
        f"the mark in {figure!r} could set off decimals or thousands. "
        "Give --inflow-decimal point or --inflow-decimal comma.",
    )
