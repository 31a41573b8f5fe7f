"""Lays a ladder out on a grid, and draws it with schemdraw. Lengths are millimetres on paper."""

import unicodedata
from html import escape
from itertools import pairwise

from markupsafe import Markup
from schemdraw import Drawing, Segment, SegmentCircle, SegmentText, svgconfig
from schemdraw.elements import Element
from schemdraw.types import Halign

from wetwell_tools.drawings.circuit import Circuit, Ladder, Parallel, Series, Shape, Symbol

FULL_MM, HALF_MM = 178, 85
_ROW_MM, _HEAD_MM, _MARGIN_MM = 14, 11, 1
_HALF_COLUMNS = 4
_LEAD_MM = 3.5  # from a symbol's middle to where its wires begin
_INSET_MM = 1.5  # keeps one group of branches clear of the next
_TAG_PT, _CAPTION_PT = 8, 6.5
_PT_PER_MM = 72 / 25.4

Stroke = list[tuple[float, float]]


def _box(half_width: float, half_height: float) -> list[Stroke]:
    w, h = half_width, half_height
    return [[(-w, -h), (w, -h), (w, h), (-w, h), (-w, -h)], *_leads(w)]


def _leads(gap: float) -> list[Stroke]:
    return [[(-_LEAD_MM, 0), (-gap, 0)], [(gap, 0), (_LEAD_MM, 0)]]


_OPEN: list[Stroke] = [[(-2, 0), (2, 2)], *_leads(2)]
_THROUGH: Stroke = [(-_LEAD_MM, 0), (_LEAD_MM, 0)]
_STROKES: dict[Shape, list[Stroke]] = {
    "no": _OPEN,
    "nc": [[(-2, 0), (2.8, 1.6)], [(2, 0), (2, 2.1)], *_leads(2)],
    "breaker": [*_OPEN, [(1.4, -0.6), (2.6, 0.6)], [(1.4, 0.6), (2.6, -0.6)]],
    "fuse": [*_box(3, 1), _THROUGH],
    "heater": [*_box(2.8, 2), [(-2.8, 0), (-1, 0), (-1, 1.2), (1, 1.2), (1, 0), (2.8, 0)]],
    "coil": _box(1.4, 2.4),
    "timer": [*_box(1.4, 2.4), [(-1.4, 1), (1.4, 1), (-1.4, 2.4)], [(-1.4, 1), (1.4, 2.4)]],
    "lamp": [[(-1.4, -1.4), (1.4, 1.4)], [(-1.4, 1.4), (1.4, -1.4)], *_leads(2)],
    "motor": [[(-3.5, 0), (-2.6, 0)], [(-1.1, -1.1), (-1.1, 1.1), (0, 0), (1.1, 1.1), (1.1, -1.1)]],
    "box": _box(_LEAD_MM, 2.2),
    "resistor": _box(2.8, 1),
    "capacitor": [[(-0.6, -2), (-0.6, 2)], [(0.6, -2), (0.6, 2)], *_leads(0.6)],
    "led": [
        [(1.3, 0), (-1.3, 1.4), (-1.3, -1.4), (1.3, 0)],
        [(1.3, -1.4), (1.3, 1.4)],
        [(1.9, 1), (2.9, 2), (2.2, 1.9)],
        _THROUGH,
    ],
    "terminal": _leads(0.9),
    "earth": [[(-3.5, 0), (0, 0)], *([(x, x - 2), (x, 2 - x)] for x in (0, 0.7, 1.4))],
    "onward": [[(-3.5, 0), (1, 0)], [(-1, 1), (1, 0), (-1, -1)]],
}
_RADII: dict[Shape, float] = {"lamp": 2, "motor": 2.6, "terminal": 0.9}


def width_mm(ladder: Ladder) -> int:
    return HALF_MM if max(map(_columns, ladder.rungs)) <= _HALF_COLUMNS else FULL_MM


def draw(ladder: Ladder) -> Markup:
    width = width_mm(ladder)
    height = _HEAD_MM + _ROW_MM * (sum(map(_rows, ladder.rungs)) - 0.4)
    left, right = _MARGIN_MM, width - _MARGIN_MM
    pen = _Pen(left, right, max(map(_columns, ladder.rungs)))
    rails: list[tuple[str | None, int, Halign]] = [
        (ladder.left, left, "left"),
        (ladder.right, right, "right"),
    ]
    y = -_HEAD_MM
    for rung in ladder.rungs:
        end = left + pen.column_mm * _columns(rung) if ladder.right is None else right
        first, last = pen.place(rung, left, end, y)
        pen.line([(left, y), (first, y)])
        if ladder.right is not None:
            pen.line([(last, y), (right, y)])
        for name, x, _ in rails:
            if name:
                pen.dot(x, y)
        y -= _ROW_MM * _rows(rung)
    for name, x, align in rails:
        if name:
            pen.element.segments.append(Segment([(x, -4.5), (x, 3 - height)], lw=1.3))
            pen.text(name, x, -3, _TAG_PT, align)

    svgconfig.text = "text"
    drawing = Drawing(canvas="svg", show=False, inches_per_unit=1 / 25.4, lw=0.7)
    drawing.add(pen.element)
    # Its own frame is fitted to an estimate of the text, which would put each ladder out of line.
    body = drawing.get_imagedata("svg").decode().partition(">")[2]
    box = f"0 0 {width * _PT_PER_MM:.1f} {height * _PT_PER_MM:.1f}"
    return Markup(f'<svg viewBox="{box}" role="img" aria-label="{escape(ladder.title)}">{body}')


def _columns(circuit: Circuit) -> int:
    if isinstance(circuit, Symbol):
        return 1
    each = map(_columns, circuit.items)
    return sum(each) if isinstance(circuit, Series) else max(each)


def _rows(circuit: Circuit) -> int:
    if isinstance(circuit, Symbol):
        return 1
    each = map(_rows, circuit.items)
    return max(each) if isinstance(circuit, Series) else sum(each)


class _Pen:
    def __init__(self, left: float, right: float, columns: int) -> None:
        self.element = Element()
        self.column_mm = (right - left) / columns
        self._rails = left, right
        self._droppers: list[tuple[float, float, float]] = []  # each upright wire's x, top and end

    def place(self, circuit: Circuit, left: float, right: float, y: float) -> tuple[float, float]:
        """Returns where its wires end. Room to spare goes before the last symbol, so that the
        loads line up by the right rail."""
        if isinstance(circuit, Symbol):
            x = right - self.column_mm / 2
            self._symbol(circuit, x, y)
            return x - _LEAD_MM, x + _LEAD_MM
        if isinstance(circuit, Series):
            return self._in_series(circuit, left, right, y)
        return self._in_parallel(circuit, left, right, y)

    def _in_series(self, row: Series, left: float, right: float, y: float) -> tuple[float, float]:
        ends = []
        for item in row.items[:-1]:
            edge = left + self.column_mm * _columns(item)
            ends.append(self.place(item, left, edge, y))
            left = edge
        ends.append(self.place(row.items[-1], left, right, y))
        for (_, start), (stop, _) in pairwise(ends):
            self.line([(start, y), (stop, y)])
        return ends[0][0], ends[-1][1]

    def _in_parallel(
        self, group: Parallel, left: float, right: float, y: float
    ) -> tuple[float, float]:
        fork = left if left == self._rails[0] else left + _INSET_MM
        join = right if right == self._rails[1] else right - _INSET_MM
        for index, item in enumerate(group.items, 1):
            below = y - _ROW_MM * _rows(item)
            sides = (fork, join) if group.rejoins else (fork,)
            for side in sides:
                if index < len(group.items):
                    self.line([(side, y), (side, below)])
                    self._droppers.append((side, y, below))
                passing = (x == side and top >= y > end for x, top, end in self._droppers)
                if side in self._rails or any(passing):
                    self.dot(side, y)
            edge = right if group.rejoins else left + self.column_mm * _columns(item)
            for side, end in zip(sides, self.place(item, left, edge, y), strict=False):
                self.line([(side, y), (end, y)])
            y = below
        return fork, join

    def dot(self, x: float, y: float) -> None:
        self.element.segments.append(SegmentCircle((x, y), 0.45, fill="black"))

    def text(self, words: str, x: float, y: float, points: float, align: Halign = "center") -> None:
        # schemdraw reads a label as XML, and what is between dollar signs as mathematics.
        plain = escape("".join(filter(str.isprintable, words))).replace("$", "&#36;")
        if plain:
            label = SegmentText((x, y), plain, align=(align, "base"), fontsize=points)
            self.element.segments.append(label)

    def _symbol(self, symbol: Symbol, x: float, y: float) -> None:
        for stroke in _STROKES[symbol.shape]:
            self.line([(x + across, y + up) for across, up in stroke])
        if symbol.shape in _RADII:
            self.element.segments.append(SegmentCircle((x, y), _RADII[symbol.shape]))
        self.text(symbol.tag, x, y + 3.3, self._fitted(symbol.tag, _TAG_PT))
        self.text(symbol.caption, x, y - 4.9, self._fitted(symbol.caption, _CAPTION_PT))

    def _fitted(self, words: str, points: float) -> float:
        ems = sum(1 if unicodedata.east_asian_width(each) in "WF" else 0.56 for each in words)
        return round(min(points, (self.column_mm - 1) * _PT_PER_MM / max(ems, 1)), 1)

    def line(self, stroke: Stroke) -> None:
        self.element.segments.append(Segment(stroke))
