"""What the terminal and the page both say about a network."""

from collections import Counter
from collections.abc import Iterator

from wetwell_sim.network.layout import Network
from wetwell_sim.network.together import Outcome
from wetwell_sim.report.digest import Verdict, format_volume
from wetwell_station.language import alarm_title, tr
from wetwell_station.sizing import rules


def pipe_table(network: Network) -> list[list[str]]:
    """The first row is the headings."""
    rows = [[tr("Pipe"), tr("Pumps"), tr("At once"), "m³/min", "mm", "m/s", tr("Friction") + ", m"]]
    for pipe in network.pipes:
        counts = [pipe.name, str(pipe.pumps), str(pipe.running), f"{pipe.flow:.3f}"]
        friction = f"{pipe.friction_m(pipe.flow):.2f}"
        rows.append([*counts, str(pipe.diameter_mm), f"{pipe.velocity_m_s:.2f}", friction])
    return rows


def design_verdicts(network: Network) -> Iterator[Verdict]:
    for pipe in network.pipes:
        if not rules.SLOWEST_M_S <= pipe.velocity_m_s <= rules.FASTEST_M_S:
            yield Verdict(False, tr("Pipe {name} is outside 0.6 to 3.0 m/s", name=pipe.name))
        if pipe.pumps > 80:
            yield Verdict(
                False, tr("Pipe {name} has more pumps than the rule's 80", name=pipe.name)
            )
    unit = max(network.units, key=lambda each: each.design_head_m / each.station["pumps.head_m"])
    rated_m = unit.station["pumps.head_m"]
    words = tr("Design head {head:.1f} m at {name}, rated {rated:g} m")
    text = words.format(head=unit.design_head_m, name=unit.station.name, rated=rated_m)
    yield Verdict(unit.design_head_m <= rated_m, text)


def run_verdicts(network: Network, outcome: Outcome) -> Iterator[Verdict]:
    allowed = rules.running_at_once(sum(unit.pumps for unit in network.units))
    text = tr(
        "Up to {count} pumps ran at once; the rule expects {rule}",
        count=outcome.peak_running,
        rule=allowed,
    )
    yield Verdict(outcome.peak_running <= allowed, text)

    worst = outcome.hardest_pressed
    station, over = worst.result.station, sum(unit.head_share > 1 for unit in outcome.units)
    words = tr(
        "Peak head {head:.1f} m at {name}, rated {rated:g} m; {count} units over their rating"
    )
    yield Verdict(
        not over,
        words.format(
            head=worst.peak_head_m, name=station.name, rated=station["pumps.head_m"], count=over
        ),
    )

    spilt = [result for result in outcome.results if result.overflow_m3]
    if spilt:
        m3 = format_volume(sum(result.overflow_m3 for result in spilt))
        names = ", ".join(result.station.name for result in spilt[:5]) + ", …" * (len(spilt) > 5)
        yield Verdict(False, tr("Overflow of {m3} m³ at {names}", m3=m3, names=names))
    else:
        yield Verdict(True, tr("No overflow"))
    raised = Counter(
        name for result in outcome.results for name in dict.fromkeys(a.name for a in result.alarms)
    )
    for name, count in raised.most_common():
        words = tr("{alarm} at {count} of {total} stations")
        yield Verdict(
            False, words.format(alarm=alarm_title(name), count=count, total=len(outcome.results))
        )
