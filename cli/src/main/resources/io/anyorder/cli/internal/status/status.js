// Draws status.json. Text from the daemon only ever becomes a text node.

const POLL_MILLIS = 2000;
const TIMEOUT_MILLIS = 5000;
// A chart takes the shortest of these spans that holds the history.
const CHART_SECONDS = [90, 180, 360, 900];

const scaled = (units) => (value) => {
  const power = Math.max(0, Math.min(units.length - 1, Math.floor(Math.log10(value) / 3)));
  return `${Number((value / 1000 ** power).toPrecision(3))} ${units[power]}`;
};
const bytes = scaled(["B", "kB", "MB", "GB", "TB", "PB"]);
const rate = scaled(["bit/s", "kbit/s", "Mbit/s", "Gbit/s"]);
const percent = (share) => `${Number((100 * share).toFixed(1))}%`;
const count = (value) => value.toLocaleString("en");
const clock = (time) => new Date(time).toLocaleTimeString();
const dayAndClock = (time) =>
  new Date(time).toDateString() === new Date().toDateString() ? clock(time) : new Date(time).toLocaleString();

// Shows the characters that would hide or reorder the text around them.
const printable = (text) =>
  text.replace(/[\p{Cc}\p{Cf}]/gu, (character) => `\\u${character.codePointAt(0).toString(16).padStart(4, "0")}`);

// The heading and the format of each column.
const COLUMNS = {
  time: ["Time", dayAndClock],
  event: ["Event", String],
  amount: ["Amount", String],
  latest: ["The latest", printable],
  channel: ["Channel", printable],
  key: ["Key", printable],
  path: ["Path", String],
  address: ["Address", printable],
  name: ["File", printable],
  detail: ["Detail", printable],
  tree: ["Folder", printable],
  run: ["Latest change", dayAndClock],
  state: ["State", String],
  size: ["Size", bytes],
  progress: ["Progress", (share) => [element("progress", { value: share }), percent(share)]],
  sent: ["Sent", bytes],
  received: ["Received", bytes],
  delivered: ["Delivered", bytes],
  packets: ["Packets", count],
  files: ["Files", count],
  missing: ["Missing", count],
  waiting: ["Waiting", String],
  pass: ["Pass", count],
  dropped: ["Dropped", String],
  clients: ["Clients", count],
  trouble: ["Worst trouble", String],
  rate: ["Allowed", rate],
  round_trip: ["Round trip", (millis) => `${millis} ms`],
  loss_out: ["Loss out", percent],
  loss_in: ["Loss in", percent],
};

const LEVELS = {
  good: ["ok", "up", "connected", "whole", "link up", "path up"],
  warning: ["lost data", "lacks data", "not all sent", "warning", "outage"],
  bad: ["down", "stopped", "unreadable", "files missing", "not whole", "link down", "path down", "lost", "not sent"],
};

function element(name, attributes = {}, ...children) {
  const isDrawing = ["line", "path", "rect", "text"].includes(name);
  const node = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children.flat());
  return node;
}

// Leaves a section alone while its data is the same, so that a selection or a scroll in it lasts.
const drawn = new Map();
function fill(id, data, draw) {
  const section = document.getElementById(id);
  const text = JSON.stringify(data);
  section.hidden = !data;
  if (data && drawn.get(id) !== text) section.querySelector("div").replaceChildren(...[draw(data)].flat());
  drawn.set(id, text);
}

function cell(column, value) {
  const hasLevel = column === "state" || column === "event";
  const level = Object.keys(LEVELS).find((each) => hasLevel && LEVELS[each].includes(value));
  const [heading, format] = COLUMNS[column];
  const style = ["name", "detail", "latest"].includes(column) ? "name" : column === "trouble" ? "warning" : level ?? "";
  return element("td", { class: style, "data-heading": heading }, value === "" ? [] : format(value));
}

function table(rows) {
  const columns = Object.keys(rows[0]).filter((column) => rows.some((row) => row[column] !== ""));
  return element("table", {},
    element("tr", {}, columns.map((column) => element("th", {}, COLUMNS[column][0]))),
    rows.map((row) => element("tr", {}, columns.map((column) => cell(column, row[column])))));
}

function missingFiles({ lists, hidden }) {
  return lists.flatMap((list) => {
    const summary = `${count(list.count)} ${list.count === 1 ? "file" : "files"}${list.channel && ` in ${list.channel}`}. `;
    if (!list.steps.length) return [element("p", {}, summary, "No name has come yet. A drop folder repeats its names. Other paths must be sent again whole.")];
    const more = list.names ? list.count - list.names.length : 0;
    return [
      hidden
        ? element("p", {}, summary, `The list has names, so it is hidden. To get it as ${list.list}, ${hidden}.`)
        : element("p", {}, summary, element("a", { href: `missing.txt?channel=${list.channel}` }, `Download ${list.list}`), ", and carry it across."),
      ...list.steps.map((step) => element("p", {}, step.what, element("code", {}, step.line))),
      element("ul", {}, (list.names ?? []).map((name) => element("li", {}, name)),
        more > 0 ? element("li", {}, `and ${count(more)} more`) : []),
    ];
  });
}

// The smallest round number that is at least the value, and has a round half.
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 4, 6, 8, 10].find((factor) => factor * power >= value);
}

function chart(id, history, lines, format, least) {
  const svg = document.querySelector(`#${id} svg`);
  const [left, right, top, bottom] = [70, svg.clientWidth - 2, 8, svg.clientHeight - 20];
  const known = lines.filter((line) => line.values.some((value) => value !== null));
  const highest = roundUp(Math.max(least, ...known.flatMap((line) => line.values)));
  const span = CHART_SECONDS.find((seconds) => seconds >= (history.age[0] ?? 0)) ?? CHART_SECONDS.at(-1);
  const x = (age) => right - (right - left) * Math.min(1, age / span);
  const y = (value) => bottom - ((bottom - top) * value) / highest;
  const outline = (values) => values.map((value, at) =>
    value === null ? "" : `${(values[at - 1] ?? null) === null ? "M" : "L"}${x(history.age[at])} ${y(value)}h0`).join("");
  svg.replaceChildren(
    ...[0, highest / 2, highest].flatMap((value) => [
      element("line", { x1: left, x2: right, y1: y(value), y2: y(value) }),
      element("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, format(value)),
    ]),
    ...[span, (2 * span) / 3, span / 3, 0].map((age) =>
      element("text", { x: x(age), y: bottom + 15, "text-anchor": age ? "middle" : "end" },
        !age ? "now" : span < 180 ? `${age} s ago` : `${age / 60} min ago`)),
    ...history.outages.map(([began, ended]) =>
      element("rect", { x: x(began), width: Math.max(1, x(ended) - x(began)), y: top, height: bottom - top })),
    ...known.map((line) => element("path", { class: `line${lines.indexOf(line)}`, d: outline(line.values) })));
  document.querySelector(`#${id} ul`).replaceChildren(
    ...known.map((line) => element("li", { class: `line${lines.indexOf(line)}` },
      printable(line.name), line.values.at(-1) === null ? "" : `: ${format(line.values.at(-1))}`)),
    ...(history.outages.length ? [element("li", { class: "outage" }, "outage")] : []));
}

function draw(status) {
  const { command, hidden, verdicts, tables } = status;
  onresize = () => drawCharts(status);
  document.getElementById("command").textContent = command;
  document.getElementById("no-names").textContent = hidden && `Names are hidden. To see them, ${hidden}.`;
  ["link", "whole", "margin"].forEach((id, at) => {
    const section = document.getElementById(id);
    section.className = verdicts[at].level;
    section.querySelector("strong").textContent = verdicts[at].headline;
    section.querySelector("p").textContent = verdicts[at].detail;
  });
  const worst = ["bad", "warning"].flatMap((level) => verdicts.filter((each) => each.level === level))[0];
  document.title = `${(worst ?? verdicts[0]).headline} · anyorder ${command}`;
  fill("missing", tables.missing && { lists: tables.missing, hidden }, missingFiles);
  for (const id of ["mirrors", "clients", "troubles", "files", "channels", "paths", "events"]) fill(id, tables[id], table);
  drawCharts(status);
}

function drawCharts({ history }) {
  chart("rates", history, history.rates, rate, 10_000);
  chart("losses", history, history.shares, percent, 0.1);
}

let answeredAt;
let hasEnded = false;
async function poll() {
  const stale = document.getElementById("stale");
  try {
    const response = await fetch("status.json", { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
    const status = await response.json();
    draw(status);
    answeredAt = Date.now();
    hasEnded = status.ended;
    document.getElementById("updated").textContent = `Updated at ${clock(answeredAt)}`;
    stale.hidden = true;
  } catch {
    if (!hasEnded) document.title = "No answer · anyorder";
    stale.className = hasEnded ? "ended" : "";
    stale.textContent = hasEnded
      ? `The command ended at ${dayAndClock(answeredAt)}. This page shows its last state.`
      : `The daemon does not answer.${answeredAt ? ` This page shows its state at ${dayAndClock(answeredAt)}.` : ""}`;
    stale.hidden = false;
  }
  setTimeout(poll, POLL_MILLIS);
}
poll();
