// Plotly traces for one view. Each has a bounded size, whatever the length of the run.

// From the Okabe-Ito palette, which is safe for colour-blind readers.
const COLOURS = { level: "#0072b2", inflow: "#5a6872", pump: "#009e73", alarm: "#d55e00" };
const MOTOR_COLOURS = ["#009e73", "#e69f00", "#56b4e9", "#cc79a7", "#0072b2", "#1d2830"];
const MOST_POINTS = 5000;
const MOST_RUNS = 400;
const ENVELOPE_SLICES = 500;
const DUTY_SLICES = 160;
const LANE_FILL = 0.7;
const ABOVE_ANY_WELL_MM = 25000;

class Traces {
  constructor(clock, view, pumps) {
    this.clock = clock;
    this.view = view;
    this.pumps = pumps;
    /** The narrowest span that can still be seen. */
    this.sliver = (view.to - view.from) / 600;
    this.crowded = pumps.flatMap((pump) => spansIn(pump, view)).length > MOST_RUNS;
  }

  line(line, { yaxis, colour, format }) {
    const style = { yaxis, mode: "lines", hoverinfo: "text", line: { color: colour, width: 1.5 } };
    const { time, value } = clip(line, this.view);
    if (!this.crowded && time.length <= MOST_POINTS) {
      const text = time.map((at, index) => label(format(value[index]), this.clock.moment(at)));
      return [{ ...style, x: time, y: value, text }];
    }

    const slices = envelope(line, this.clock.slices(this.view, ENVELOPE_SLICES));
    const twice = (pick) => slices.flatMap((slice) => Array(2).fill(pick(slice)));
    const extremes = ({ low, high }) => say("range", { start: format(low), end: format(high) });
    const edge = {
      ...style,
      line: { color: colour, width: 0.8 },
      x: slices.flatMap(({ from, to }) => [from, to]),
      text: twice((slice) => label(extremes(slice), this.clock.range(slice))),
    };
    return [
      { ...edge, y: twice((slice) => slice.low) },
      { ...edge, y: twice((slice) => slice.high), fill: "tonexty", fillcolor: `${colour}45` },
    ];
  }

  pump(pump, lane) {
    const runs = this.crowded ? this.duty(pump, lane) : this.runs(pump, lane);
    return [runs, this.episodes(pump.dry, lane, "#000000", say("dry"), pump.title)];
  }

  runs(pump, lane) {
    return this.bars(spansIn(pump, this.view), lane, COLOURS.pump, (run) => {
      const [started, stopped] = pump.reasons[pump.reason[run.index]];
      const why = [say("started", { why: started }), say("stopped", { why: stopped })];
      return label(pump.title, this.when(run), ...why);
    });
  }

  duty(pump, lane) {
    const slices = this.clock.slices(this.view, DUTY_SLICES);
    const duties = (runs) => slices.map((slice) => duty(runs, slice));
    // One scale for every pump, so that their lanes can be compared.
    const busiest = Math.max(...this.pumps.flatMap(duties).map((slice) => slice.share));
    const scaled = duties(pump).map((slice) => ({ ...slice, height: slice.share / busiest }));
    return this.bars(scaled, lane, COLOURS.pump, (slice) => {
      const figures = { percent: (100 * slice.share).toFixed(1), starts: slice.starts };
      return label(pump.title, this.clock.range(slice), say("duty", figures));
    });
  }

  alarm(alarm, lane) {
    return this.episodes(alarm, lane, COLOURS.alarm, alarm.title, alarm.cause);
  }

  /** One faint band behind the level for as long as any alarm is on. */
  alarmBands(alarms) {
    const spans = alarms.flatMap((alarm) => this.merged(alarm)).sort((a, b) => a.from - b.from);
    return {
      yaxis: "y",
      x: spans.flatMap(({ from, to }) => [from, from, to, to]),
      // One path, so that it is no darker where alarms overlap.
      y: spans.flatMap(() => [0, ABOVE_ANY_WELL_MM, ABOVE_ANY_WELL_MM, 0]),
      mode: "none",
      fill: "toself",
      fillcolor: `${COLOURS.alarm}14`,
      hoverinfo: "skip",
    };
  }

  episodes(spans, lane, colour, title, detail) {
    return this.bars(this.merged(spans), lane, colour, (span) => {
      const several = `${this.clock.range(span)}, ${say("times", span)}`;
      return label(title, detail, span.count > 1 ? several : this.when(span));
    });
  }

  bars(spans, lane, colour, describe) {
    // Cut to the view, since a hover label points at the middle of its bar.
    const shown = spans.map(({ from, to }) => ({
      from: Math.max(from, this.view.from),
      to: Math.min(to, this.view.to),
    }));
    return {
      type: "bar",
      yaxis: "y2",
      x: shown.map(({ from, to }) => (from + to) / 2),
      width: shown.map(({ from, to }) => Math.max(to - from, this.sliver)),
      base: lane - LANE_FILL / 2,
      y: spans.map(({ height = 1 }) => height * LANE_FILL),
      marker: { color: colour, line: { width: 0 } },
      hovertext: spans.map(describe),
      hoverinfo: "text",
    };
  }

  merged(spans) {
    return merge(spansIn(spans, this.view), this.sliver);
  }

  when(span) {
    const lasted = say("lasted", { time: elapsed(Math.round(span.to - span.from)) });
    return `${this.clock.moment(span.from)}, ${lasted}`;
  }
}
