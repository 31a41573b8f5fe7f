// The scripts hold no wording of their own: run.html hands them every phrase, translated.

const byId = (id) => document.getElementById(id);
const PHRASES = JSON.parse(byId("phrases").textContent);

function say(phrase, values = {}) {
  return PHRASES[phrase].replace(/\{(\w+)\}/g, (_, field) => values[field]);
}

const thousands = (count) => count.toLocaleString("en");

/** Lines for a hover label, which Plotly reads as HTML. */
function label(heading, ...lines) {
  const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return [`<b>${plain(heading)}</b>`, ...lines.map(plain)].join("<br>");
}
