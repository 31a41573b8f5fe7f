"""One warning about a station file."""

from dataclasses import dataclass

from wetwell_station.language import tr


@dataclass(frozen=True)
class Finding:
    rule: str
    key: str
    message: str

    def __str__(self) -> str:
        return tr("warning: {key}: {message}", key=self.key, message=self.message)
