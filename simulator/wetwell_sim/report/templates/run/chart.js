// One figure on one time axis: the level, then a lane for each pump and alarm, then the inflow.
// Motor currents, where they are measured, go between the lanes and the inflow.

const PIXELS = { level: 320, lane: 28, current: 110, inflow: 110, gap: 18, tick: 95, label: 14 };
const MARGIN = { l: 72, r: 120, t: 8, b: 56 };
const INK = "#1d2830";
const QUIET = "#5a6872";
const GRID = "#e9edf0";
const MARK_LINES = {
  control: { color: QUIET, dash: "dot" },
  alarm: { color: "#b94a00", dash: "dash" },
  limit: { color: INK, dash: "solid" },
};

class Chart {
  constructor(element, run, clock) {
    Object.assign(this, { element, run, clock });
    this.inflow = staircase(run.inflow);
    this.currents = run.currents.map(staircase);
    this.lanes = [...run.pumps, ...run.alarms].reverse(); // the axis counts from the bottom
    this.topMm = 1.05 * run.marks.at(-1).mm;
  }

  /** Returns whether the view was too crowded to show single runs. */
  draw(view, width = this.element.clientWidth) {
    const { level, pumps, alarms } = this.run;
    const traces = new Traces(this.clock, view, pumps);
    const mm = (value) => `${Math.round(value)} mm`;
    const flow = (value) => `${value} m³/min`;
    const data = [
      traces.alarmBands(alarms),
      ...traces.line(level, { yaxis: "y", colour: COLOURS.level, format: mm }),
      ...pumps.flatMap((pump) => traces.pump(pump, this.lanes.indexOf(pump))),
      ...alarms.map((alarm) => traces.alarm(alarm, this.lanes.indexOf(alarm))),
      ...this.currents.flatMap((line, index) => {
        const format = (value) => `${pumps[index].title}: ${value} A`;
        return traces.line(line, { yaxis: "y4", colour: MOTOR_COLOURS[index], format });
      }),
      ...traces.line(this.inflow, { yaxis: "y3", colour: COLOURS.inflow, format: flow }),
    ];
    const config = { displayModeBar: false, doubleClick: false, showTips: false };
    Plotly.react(this.element, data, this.layout(view, width), config);
    return traces.crowded;
  }

  layout(view, width) {
    const lanesPx = PIXELS.lane * this.lanes.length;
    const currentPx = this.currents.length ? PIXELS.current + PIXELS.gap : 0;
    const plotPx = PIXELS.level + lanesPx + currentPx + PIXELS.inflow + 2 * PIXELS.gap;
    const panel = (bottomPx, heightPx) => ({
      domain: [bottomPx / plotPx, (bottomPx + heightPx) / plotPx],
      fixedrange: true,
      ticklabelstandoff: 6,
      gridcolor: GRID,
      zerolinecolor: GRID,
    });
    return {
      width,
      height: plotPx + MARGIN.t + MARGIN.b,
      margin: MARGIN,
      font: { family: getComputedStyle(this.element).fontFamily, size: 12, color: INK },
      showlegend: false,
      barmode: "overlay",
      hovermode: "closest",
      hoverlabel: { bgcolor: "white", bordercolor: QUIET, align: "left", font: { color: INK } },
      xaxis: this.timeAxis(view, width),
      yaxis: {
        ...panel(plotPx - PIXELS.level, PIXELS.level),
        title: { text: say("level"), standoff: 14 },
        range: [0, this.topMm],
        showgrid: false,
        tickformat: "d",
      },
      yaxis2: {
        ...panel(PIXELS.inflow + PIXELS.gap + currentPx, lanesPx),
        range: [-0.5, this.lanes.length - 0.5],
        tickvals: indexes(0, this.lanes.length),
        ticktext: this.lanes.map((lane) => lane.title),
        side: "right",
        automargin: true,
        showgrid: false,
        zeroline: false,
      },
      yaxis3: {
        ...panel(0, PIXELS.inflow),
        title: { text: say("inflow"), standoff: 14 },
        rangemode: "tozero",
      },
      yaxis4: {
        ...panel(PIXELS.inflow + PIXELS.gap, PIXELS.current),
        title: { text: say("current"), standoff: 14 },
        rangemode: "tozero",
        visible: currentPx > 0,
      },
      shapes: [...this.laneTracks(), ...this.markLines()],
      annotations: [...this.markLabels(), ...this.currentLabels()],
    };
  }

  timeAxis(view, width) {
    return {
      ...this.clock.ticks(view, Math.max(2, (width - MARGIN.l - MARGIN.r) / PIXELS.tick)),
      type: "linear",
      range: [view.from, view.to],
      anchor: "y3",
      title: { text: this.clock.dated ? "" : say("elapsed") },
      tickangle: 0,
      ticks: "outside",
      tickcolor: GRID,
      gridcolor: GRID,
      zeroline: false,
    };
  }

  laneTracks() {
    return this.lanes.map((_, lane) => ({
      type: "rect",
      layer: "below",
      xref: "paper",
      x0: 0,
      x1: 1,
      yref: "y2",
      y0: lane - LANE_FILL / 2,
      y1: lane + LANE_FILL / 2,
      fillcolor: "#f3f6f8",
      line: { width: 0 },
    }));
  }

  markLines() {
    return this.run.marks.map(({ kind, mm }) => ({
      type: "line",
      xref: "paper",
      x0: 0,
      x1: 1,
      y0: mm,
      y1: mm,
      line: { ...MARK_LINES[kind], width: 1 },
    }));
  }

  currentLabels() {
    return this.currents.map((_, index) => ({
      text: `<span style="color:${MOTOR_COLOURS[index]}">━</span> ${this.run.pumps[index].title}`,
      xref: "paper",
      x: 1,
      xanchor: "left",
      xshift: 4,
      yref: "y4 domain",
      y: 1 - (index + 0.5) / MOTOR_COLOURS.length,
      yanchor: "middle",
      showarrow: false,
    }));
  }

  /** Levels can be a few millimetres apart, so each label is kept clear of the one below. */
  markLabels() {
    const labelMm = (PIXELS.label / PIXELS.level) * this.topMm;
    let y = -Infinity;
    return this.run.marks.map(({ kind, title, mm }) => {
      y = Math.max(mm, y + labelMm);
      return {
        text: `${title} ${mm}`,
        xref: "paper",
        x: 1,
        xanchor: "left",
        xshift: 4,
        yref: "y domain",
        y: y / this.topMm,
        yanchor: "middle",
        font: { color: MARK_LINES[kind].color },
        showarrow: false,
      };
    });
  }
}
