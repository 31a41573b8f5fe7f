// The view, which is the stretch of time on show, and everything that moves it.

const NARROWEST_VIEW = 30;
const CLOSE_LOOK = 2 * HOUR;
const PRINT_WIDTH_PX = 680; // fits A4 and Letter inside the page margins

const run = JSON.parse(byId("run").textContent);
const clock = new Clock(run.epoch);
const chart = new Chart(byId("chart"), run, clock);
const eventTable = new EventTable(run, clock);
let view;

const middle = () => (view.from + view.to) / 2;
const span = () => view.to - view.from;

function show(centre, wanted) {
  const length = Math.min(Math.max(wanted, NARROWEST_VIEW), run.duration);
  const to = Math.min(Math.max(centre + length / 2, length), run.duration);
  view = { from: to - length, to };
  const crowded = chart.draw(view);
  eventTable.follow(view);
  byId("overview").hidden = !crowded;
  byId("view").textContent = clock.range(view);
  byId("earlier").disabled = view.from === 0;
  byId("later").disabled = view.to === run.duration;
  byId("zoom-out").disabled = byId("whole").disabled = length === run.duration;
}

const showWhole = () => show(0, run.duration);
showWhole();

byId("earlier").onclick = () => show(middle() - span() / 2, span());
byId("later").onclick = () => show(middle() + span() / 2, span());
byId("zoom-in").onclick = () => show(middle(), span() / 3);
byId("zoom-out").onclick = () => show(middle(), span() * 3);
byId("whole").onclick = showWhole;

chart.element.on("plotly_doubleclick", showWhole);
chart.element.on("plotly_relayout", () => {
  const [from, to] = chart.element.layout.xaxis.range;
  show((from + to) / 2, to - from);
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("button.moment")) return;
  show(Number(target.value), Math.min(span(), CLOSE_LOOK));
  chart.element.scrollIntoView({ block: "nearest" });
});

addEventListener("resize", () => chart.draw(view));
addEventListener("beforeprint", () => chart.draw(view, PRINT_WIDTH_PX));
addEventListener("afterprint", () => chart.draw(view));
