// How far the work has come, and what the server is doing in the background.

import { byId, counted } from "./dom.js";
import { action, notice, warn } from "./notices.js";
import { ask } from "./server.js";
import { tell, work } from "./work.js";

const RECENT = 20; // drafts that a point of the plot is of
const PLOT = { width: 212, height: 62, left: 32, top: 6, bottom: 56 };
const BUSY_POLL = 500, IDLE_POLL = 1500; // milliseconds
let timer, shown = {};

function activityOf({ activity, drafted, sentences, is_behind: isBehind, share }) {
  return {
    adjusting: "Following your last change",
    learning: "Learning from all your trees",
    drafting: drafted < sentences ? `Drafted ${drafted.toLocaleString("en")} of ${counted(sentences, "sentence")}` : "Drafting anew",
    converting: `Converting: ${Math.min(99, Math.round(100 * share))}%`,
  }[activity] ?? (isBehind ? "More is learnt when you pause" : "Up to date");
}

function shareRight(history, end) {
  const recent = history.slice(Math.max(0, end - RECENT), end);
  return recent.filter(Boolean).length / recent.length;
}

function plot(history) {
  const { width, height, left, top, bottom } = PLOT, canvas = new Canvas(width, false);
  const y = (share) => bottom - share * (bottom - top), x = (place) => left + ((width - left - 3) * place) / Math.max(history.length - 1, 9);
  canvas.group("axis");
  for (const share of [0, 0.5, 1]) {
    canvas.path(["M", [left, y(share)], [width, y(share)]]);
    canvas.text(14, y(share) + 4, `${100 * share}%`, "small");
  }
  canvas.group("curve");
  const points = history.map((_, place) => [x(place), y(shareRight(history, place + 1))]);
  if (points.length) canvas.path(["M", points[0], ...points]);
  canvas.svg.ariaLabel = "The share of recent drafts that needed no correction";
  return canvas.finish(height);
}

function drawProgress({ counts, history, project }) {
  const recent = history.slice(-RECENT), others = ["flagged", "skipped"].filter((state) => counts[state]);
  document.title = `${project} · dep2tag`;
  byId("project").textContent = project;
  byId("tally").replaceChildren(element("b", {}, `${counts.accepted ?? 0} accepted`), ...others.map((state) => ` · ${counts[state]} ${state}`));
  byId("plot").replaceChildren(plot(history));
  byId("recent").textContent = recent.length
    ? `${recent.filter(Boolean).length} of the last ${counted(recent.length, "draft")} needed no correction`
    : "How often drafts need no correction will be plotted here";
  byId("source").querySelector("[value=broken]").hidden = !counts.broken;
}

function tellOfWritten({ folder, sentences, notes }) {
  const text = [`Wrote ${counted(sentences, "sentence")} to ${folder}.`, ...notes].join(" ");
  notice("written", text, action("Close", () => notice("written")));
}

function whenChanged(name, value, draw) {
  const text = JSON.stringify(value);
  if (shown[name] !== text) draw();
  shown[name] = text;
}

export async function refreshStatus() {
  let faults;
  try {
    const status = (work.status = await ask("status"));
    faults = status.faults;
    byId("activity").textContent = activityOf(status);
    byId("activity").classList.toggle("busy", Boolean(status.activity));
    whenChanged("progress", [status.counts, status.history], () => drawProgress(status));
    whenChanged("written", status.written, () => (status.written ? tellOfWritten(status.written) : notice("written")));
    tell("status");
  } catch (error) {
    faults = [error.message];
  }
  whenChanged("faults", faults, () => warn("server", faults.join(" ")));
  clearTimeout(timer);
  timer = setTimeout(refreshStatus, work.status?.activity && !document.hidden ? BUSY_POLL : IDLE_POLL);
}

export async function convertAll() {
  await ask("convert");
  await refreshStatus();
}
