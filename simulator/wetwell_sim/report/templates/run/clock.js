// Time is seconds from the start of the run everywhere. Only this file knows about dates.

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86400;
const MONTH = 30 * DAY;
const ROUND_STEPS = [
  ...[1, 5, 10, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 5, 10, 15].map((count) => count * DAY),
  ...[1, 2, 3, 6, 12, 24, 60].map((count) => count * MONTH),
];

const iso = (seconds) => new Date(seconds * 1000).toISOString().replace("T", " ");

function elapsed(seconds) {
  const days = Math.floor(seconds / DAY);
  const time = iso(seconds).slice(11, 19);
  return days ? say("daysAndTime", { days, time }) : time;
}

function roundStep(view, most) {
  return ROUND_STEPS.find((step) => (view.to - view.from) / step <= most) ?? ROUND_STEPS.at(-1);
}

class Clock {
  /** `epoch` is second 0 as Unix time, or null for a run with no dates. */
  constructor(epoch) {
    this.dated = epoch !== null;
    this.epoch = epoch ?? 0;
  }

  moment(time) {
    return this.dated ? iso(this.epoch + time).slice(0, 19) : elapsed(time);
  }

  range({ from, to }) {
    return say("range", { start: this.moment(from), end: this.moment(to) });
  }

  /** The view cut at round times into about `most` slices, or fewer. */
  slices(view, most) {
    const cuts = this.multiples(view, roundStep(view, most));
    const edges = [...new Set([view.from, ...cuts, view.to])];
    return edges.slice(1).map((to, index) => ({ from: edges[index], to }));
  }

  ticks(view, most) {
    const step = roundStep(view, most);
    const monthly = this.dated && step >= MONTH;
    const tickvals = monthly ? this.months(view, step / MONTH) : this.multiples(view, step);
    return { tickvals, ticktext: tickvals.map((time, index) => this.tick(time, step, index)) };
  }

  tick(time, step, index) {
    const stamp = iso(this.epoch + time);
    const days = Math.floor(time / DAY);
    const day = this.dated ? stamp.slice(0, step >= MONTH ? 7 : 10) : say("days", { days });
    if (step >= DAY) return day;
    const timeOfDay = stamp.slice(11, step >= MINUTE ? 16 : 19);
    const opensDay = index === 0 || (this.epoch + time) % DAY === 0;
    return opensDay && (this.dated || days) ? `${timeOfDay}<br>${day}` : timeOfDay;
  }

  multiples(view, step) {
    const times = [];
    const first = Math.ceil((this.epoch + view.from) / step) * step - this.epoch;
    for (let time = first; time <= view.to; time += step) times.push(time);
    return times;
  }

  months(view, every) {
    const year = new Date((this.epoch + view.from) * 1000).getUTCFullYear();
    const times = [];
    for (let month = 0; ; month += every) {
      const time = Date.UTC(year, month) / 1000 - this.epoch;
      if (time > view.to) return times;
      if (time >= view.from) times.push(time);
    }
  }
}
