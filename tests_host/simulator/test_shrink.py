"""What is compiled for the board is the source's controller, line for line."""

import ast
import json
import re
import subprocess
import sys

from wetwell.core.controller import Controller
from wetwell_sim import resources
from wetwell_sim.run import simulate
from wetwell_sim.runtimes import cpython
from wetwell_sim.scenario import find_scenarios, load_scenario
from wetwell_sim.shrink import shrink
from wetwell_sim.tree import firmware_sources, write_files

SOURCES = firmware_sources()
SHRUNK = shrink(SOURCES)

REPLAY = """
import json, sys
from wetwell.core.controller import Controller
assert not hasattr(sys.modules["wetwell.core.pump"], "LATCH_MS")
outputs = []
for settings, number, steps in json.load(sys.stdin):
    controller = Controller(settings, number)
    outputs.append([controller.step(*step) for step in steps])
print(json.dumps(outputs))
"""


def test_it_gives_the_same_outputs_at_every_step_of_every_scenario(tmp_path, monkeypatch):
    tapes, outputs = [], []

    class Recorded(Controller):
        def __init__(self, settings, number):
            super().__init__(settings, number)
            tapes.append((settings, number, []))
            outputs.append([])

        def restore(self, snapshot):
            """Each boot is a tape of its own."""

        def step(self, *inputs):
            tapes[-1][2].append(inputs)
            outputs[-1].append(super().step(*inputs))
            return outputs[-1][-1]

    monkeypatch.setattr(cpython, "Controller", Recorded)
    for path in find_scenarios(resources.EXAMPLES / "scenarios"):
        simulate(load_scenario(path).plan)
    write_files({f"{m.replace('.', '/')}.py": s.encode() for m, s in SHRUNK.items()}, tmp_path)
    replay = [sys.executable, "-S", "-c", REPLAY]
    done = subprocess.run(
        replay, input=json.dumps(tapes), cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == outputs


def test_every_line_keeps_its_number():
    def returns(source):
        return [node.lineno for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Return)]

    assert {m: returns(s) for m, s in SHRUNK.items()} == {m: returns(s) for m, s in SOURCES.items()}


def test_no_private_name_is_reached_from_outside_its_class_or_through_a_string():
    for module, source in SOURCES.items():
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
                assert ast.unparse(node.value) in ("self", "old"), (module, node.lineno)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                assert not re.search(r"\b_[a-z]", node.value), (module, node.lineno)
            elif isinstance(node, ast.alias):
                assert not node.name.startswith("_"), (module, node.lineno)
