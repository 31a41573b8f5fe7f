"""Calls each module's private names `_0`, `_1` and so on, so that the board stores those once."""

import ast
import io
import re
import tokenize
from collections.abc import Mapping


def shorten(sources: Mapping[str, str]) -> dict[str, str]:
    """A class and its base share their attributes, so all such modules share one numbering."""
    related = {each for pair in sources.items() for each in _related(*pair)}
    shared: dict[str, str] = {}
    return {
        module: _renamed(source, shared if module in related else {})
        for module, source in sources.items()
    }


def _related(module: str, source: str) -> set[str]:
    """The module and those that its classes inherit from, if there are any."""
    nodes = list(ast.walk(ast.parse(source)))
    bases = {ast.unparse(base) for n in nodes if isinstance(n, ast.ClassDef) for base in n.bases}
    parents = {
        node.module or ""
        for node in nodes
        if isinstance(node, ast.ImportFrom) and bases & {alias.name for alias in node.names}
    }
    return parents | {module} if parents else set()


def _renamed(source: str, short: dict[str, str]) -> str:
    lines = source.split("\n")
    for token in reversed(list(tokenize.generate_tokens(io.StringIO(source).readline))):
        if token.type == tokenize.NAME and re.match("_[A-Za-z]", token.string):
            (row, begin), (_, end) = token.start, token.end
            name = short.setdefault(token.string, f"_{len(short)}")
            lines[row - 1] = lines[row - 1][:begin] + name + lines[row - 1][end:]
    return "\n".join(lines)
