"""The last word on the run outputs, whatever the rest of the core asked for."""

from wetwell.core.pumps.pump import OFF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wetwell.core.pumps.pump import Pump


def run_outputs(pumps: "tuple[Pump, ...]", limit: int) -> int:
    """Never a pump in Off, never one with a major fault, never more than the limit."""
    room = limit
    for pump in pumps:
        if pump.contactor.stray:
            room -= 1
    outputs = 0
    for pump in pumps:
        if pump.energised() and pump.mode != OFF and not pump.faulted and room > 0:
            outputs |= pump.run_output
            room -= 1
    return outputs
