// The events in view, a page at a time, so that the document stays small.

const PAGE_ROWS = 20;

class EventTable {
  constructor(run, clock) {
    Object.assign(this, { run, clock });
    byId("topic").onchange = byId("search").oninput = () => this.follow(this.view);
    byId("previous").onclick = () => this.turnTo(this.first - PAGE_ROWS);
    byId("next").onclick = () => this.turnTo(this.first + PAGE_ROWS);
  }

  follow(view) {
    const { time, kind, kinds } = this.run.events;
    const topic = byId("topic").value;
    const search = byId("search").value.trim().toLowerCase();
    const wanted = kinds.map(
      (each) =>
        (!topic || each.topic === topic) &&
        `${each.what} ${each.why}`.toLowerCase().includes(search),
    );
    this.view = view;
    this.matches = indexes(countBefore(time, view.from), time.length).filter(
      (index) => time[index] <= view.to && wanted[kind[index]],
    );
    this.turnTo(0);
  }

  turnTo(first) {
    const count = this.matches.length;
    const last = Math.min(first + PAGE_ROWS, count);
    const rows = this.matches.slice(first, last).map((index) => this.row(index));
    const place = { first: thousands(first + 1), last: thousands(last), count: thousands(count) };
    this.first = first;
    byId("events").tBodies[0].replaceChildren(...rows);
    byId("event-count").textContent = count ? say("page", place) : say("noEvents");
    byId("previous").disabled = first === 0;
    byId("next").disabled = last === count;
  }

  row(index) {
    const { events, level } = this.run;
    const time = events.time[index];
    const { topic, what, why } = events.kinds[events.kind[index]];
    const moment = Object.assign(document.createElement("button"), {
      className: "moment",
      value: time,
      textContent: this.clock.moment(time),
    });
    const row = Object.assign(document.createElement("tr"), { className: topic });
    for (const content of [moment, what, why, Math.round(valueAt(level, time))]) {
      row.insertCell().append(content);
    }
    row.lastChild.className = "number";
    return row;
  }
}
