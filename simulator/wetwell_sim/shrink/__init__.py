"""Spares the board's heap, where every name and constant of a loaded module stays for good.

Every line keeps its number, so a board's tracebacks still match the source.
"""

from collections.abc import Mapping

from wetwell_sim.shrink.constants import fold
from wetwell_sim.shrink.names import shorten

# What a pumping station keeps loaded. The console and telemetry keep their own names.
RESIDENT = ("wetwell.alarms", "wetwell.signals", "wetwell.core.", "wetwell.device.")


def shrink(sources: Mapping[str, str]) -> dict[str, str]:
    """The sources are by module, such as `wetwell.core.pump`."""
    resident = [module for module in sources if module.startswith(RESIDENT)]
    folded = fold(sources, resident)
    return folded | shorten({module: folded[module] for module in resident})
