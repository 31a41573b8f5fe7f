"""Writes whole-number constants into the code that uses them.

A named constant costs an entry in every module that imports it, and a look-up at each use.
MicroPython's own `const()` reaches only one module, and does not exist on CPython.
"""

import ast
from collections.abc import Iterator, Mapping

Edit = tuple[ast.stmt | ast.expr, str]


def fold(sources: Mapping[str, str], owners: list[str]) -> dict[str, str]:
    """The constants that the `owners` define go from every module."""
    trees = {module: ast.parse(source) for module, source in sources.items()}
    constants = {module: _constants(trees[module]) for module in owners}
    return {
        module: _apply(sources[module], list(_edits(tree, constants.get(module, {}), constants)))
        for module, tree in trees.items()
    }


def _constants(tree: ast.Module) -> dict[str, int]:
    """Those worked out from numbers and each other alone."""
    found: dict[str, int] = {}
    for node in tree.body:
        if isinstance(node, ast.Assign) and (names := _assigned(node)):
            used = {each.id for each in ast.walk(node.value) if isinstance(each, ast.Name)}
            if used <= {*found, "range"}:
                scope = dict(found)
                exec(ast.unparse(node), scope)
                if all(name.isupper() and type(scope[name]) is int for name in names):
                    found |= {name: scope[name] for name in names}
    return found


def _assigned(node: ast.Assign) -> list[str]:
    return [each.id for each in ast.walk(node.targets[0]) if isinstance(each, ast.Name)]


def _edits(
    tree: ast.Module, own: dict[str, int], constants: Mapping[str, dict[str, int]]
) -> Iterator[Edit]:
    """`values` is by how the module writes each: `MAINS`, or `signals.MAINS`."""
    values = dict(own)
    for node in tree.body:
        if isinstance(node, ast.ImportFrom):
            theirs = constants.get(node.module or "", {})
            for alias in node.names:
                name = alias.asname or alias.name
                inside = constants.get(f"{node.module}.{alias.name}", {})
                values |= {f"{name}.{key}": value for key, value in inside.items()}
                if alias.name in theirs:
                    values[name] = theirs[alias.name]
            node.names = [alias for alias in node.names if alias.name not in theirs]
            yield node, ast.unparse(node) if node.names else ""
        elif _is_for_the_type_checker(node) or (
            isinstance(node, ast.Assign) and set(_assigned(node)) & set(own)
        ):
            yield node, ""
        else:
            yield from _uses(node, values)


def _is_for_the_type_checker(node: ast.stmt) -> bool:
    return ast.unparse(node).startswith(("TYPE_CHECKING = False", "if TYPE_CHECKING:"))


def _uses(node: ast.AST, values: Mapping[str, int]) -> Iterator[Edit]:
    if isinstance(node, ast.Name | ast.Attribute) and (name := ast.unparse(node)) in values:
        yield node, f"({values[name]})"  # an assignment to one is then refused by the compiler
    else:
        for child in ast.iter_child_nodes(node):
            yield from _uses(child, values)


def _apply(source: str, edits: list[Edit]) -> str:
    lines = source.encode().split(b"\n")
    for node, text in sorted(edits, key=lambda e: (e[0].lineno, e[0].col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        line = lines[first][: node.col_offset] + text.encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [line] + [b""] * (last - first)
    return b"\n".join(lines).decode()
