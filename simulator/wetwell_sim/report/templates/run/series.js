// Cutting long series down to what a view can show.
// A line is {time, value}, joined by straight pieces. Spans are {from, to}. All columns are sorted.

/** How many of the sorted times come before this one. */
function countBefore(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

const indexes = (first, end) => Array.from({ length: end - first }, (_, step) => first + step);

/** A line with a riser at the end of each step. */
function staircase({ until, value }) {
  return {
    time: until.flatMap((time, index) => [until[index - 1] ?? 0, time]),
    value: value.flatMap((flow) => [flow, flow]),
  };
}

function valueAt({ time, value }, moment) {
  const next = countBefore(time, moment);
  if (next === 0) return value[0];
  if (next === time.length) return value.at(-1);
  const share = (moment - time[next - 1]) / (time[next] - time[next - 1]);
  return value[next - 1] + share * (value[next] - value[next - 1]);
}

/** The part of a line in view, with a point on each edge. */
function clip(line, view) {
  const [first, end] = [countBefore(line.time, view.from), countBefore(line.time, view.to)];
  return {
    time: [view.from, ...line.time.slice(first, end), view.to],
    value: [valueAt(line, view.from), ...line.value.slice(first, end), valueAt(line, view.to)],
  };
}

/** Each slice's extremes, so that no peak is lost however far out the view is. */
function envelope(line, slices) {
  return slices.map((slice) => {
    const { value } = clip(line, slice);
    const low = value.reduce((a, b) => Math.min(a, b));
    const high = value.reduce((a, b) => Math.max(a, b));
    return { ...slice, low, high };
  });
}

function spansIn(spans, view) {
  return indexes(countBefore(spans.to, view.from), countBefore(spans.from, view.to)).map(
    (index) => ({ index, from: spans.from[index], to: spans.to[index] }),
  );
}

/** Joins spans that are closer than `gap`, and counts how many went into each. */
function merge(spans, gap) {
  const merged = [];
  for (const { from, to } of spans) {
    const last = merged.at(-1);
    if (last && from - last.to < gap) Object.assign(last, { to, count: last.count + 1 });
    else merged.push({ from, to, count: 1 });
  }
  return merged;
}

function duty(runs, slice) {
  let running = 0;
  for (const run of spansIn(runs, slice)) {
    running += Math.min(run.to, slice.to) - Math.max(run.from, slice.from);
  }
  const starts = countBefore(runs.from, slice.to) - countBefore(runs.from, slice.from);
  return { ...slice, starts, share: running / (slice.to - slice.from) };
}
