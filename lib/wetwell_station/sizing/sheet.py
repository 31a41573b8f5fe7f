"""A calculation sheet: each step with its formula, and what the designer must look at."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from wetwell_station.language import tr

Value = TypeVar("Value", bound=float | str)


class Step(NamedTuple):
    key: str
    title: str
    formula: str
    value: float | str
    unit: str

    @property
    def result(self) -> str:
        value = self.value
        if isinstance(value, bool):
            return tr("yes") if value else tr("no")
        if isinstance(value, str):
            return tr(value.replace("_", " "))
        return f"{round(value, 3):.7g} {self.unit}".strip()


@dataclass
class Sheet:
    steps: list[Step] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def step(self, key: str, title: str, formula: str, value: Value, unit: str = "") -> Value:
        self.steps.append(Step(key, title, formula, value, unit))
        return value

    def value(self, key: str) -> float | str:
        return next(step.value for step in self.steps if step.key == key)

    def as_json(self) -> dict[str, Any]:
        return {
            "results": {step.key: step.value for step in self.steps},
            "steps": [step._asdict() for step in self.steps],
            "warnings": self.warnings,
        }
