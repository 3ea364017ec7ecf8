// The list of sentences on the left, and the way through it.

import { aside, byId, counted } from "./dom.js";
import { ask } from "./server.js";
import { showQueue } from "./tree.js";
import { closeSentence, fetchAhead, inTurn, isUnfinished, on, openSentence, work } from "./work.js";

const SEARCHES = { words: "words, an id or @12", pattern: "NP < (JJ $ NN)" };
const SHRINKING = ["suggested", "breaches"]; // a sentence leaves these when it is settled
const CALM = 3000; // milliseconds that the list holds still while drafts keep coming
const visited = [];
let wanted = { source: "suggested" }, rows = [], seenVersion = "", loadedAt = 0, requests = 0;

function entry(row) {
  const remark = isUnfinished(row.number) ? "edited" : row.remark || (row.state === "draft" ? "" : row.state);
  const open = element(
    "button", { onclick: () => inTurn(() => visit(row.number)), title: row.remark, tabIndex: -1 },
    element("div", { className: "line", dir: "auto" }, row.text),
    aside(element("bdi", { className: "line", dir: "ltr" }, `@${row.number} · ${row.id}`), element("bdi", { className: `line ${row.state}` }, remark)),
  );
  if (row.number === work.sheet?.number) open.setAttribute("aria-current", "true");
  return element("li", {}, open);
}

function drawList() {
  const { sheet } = work, isListed = !sheet || rows.some((row) => row.number === sheet.number);
  const current = isListed || wanted.source !== "suggested" ? [] : [{ ...sheet, text: sheet.words.join(" "), remark: "" }];
  const entries = [...current, ...rows].map(entry), list = byId("queue");
  // An unchanged list is left alone, or a click that has begun on it would be lost.
  const isSame = entries.length === list.children.length && entries.every((each, place) => each.isEqualNode(list.children[place]));
  if (!isSame) list.replaceChildren(...entries);
}

function lookAhead() {
  const others = rows.filter((row) => row.number !== work.sheet?.number && row.state === "draft");
  if (work.sheet && others.length && SHRINKING.includes(wanted.source)) fetchAhead(others[0].number);
}

async function load() {
  const request = ++requests, note = byId("listed");
  try {
    const listing = wanted.source in SEARCHES && !wanted.query ? { rows: [] } : await ask("queue", wanted);
    if (request !== requests) return;
    rows = listing.rows;
    note.textContent = [counted(rows.length, "sentence"), listing.remark].filter(Boolean).join(", ");
    note.classList.remove("fault");
  } catch (error) {
    rows = [];
    note.textContent = error.message;
    note.classList.add("fault");
  }
  drawList();
}

async function visit(number) {
  const left = work.sheet?.number;
  await openSentence(number);
  if (left && left !== number) visited.push(left);
  byId("tree").focus();
}

export async function openNext() {
  const { sheet } = work, isSettled = sheet && sheet.state !== "draft";
  const place = rows.findIndex((row) => row.number === sheet?.number);
  if (isSettled && SHRINKING.includes(wanted.source)) {
    rows = rows.filter((row) => row.number !== sheet.number);
    if (rows.length < 2) await load();
    return rows.length ? visit(rows[0].number) : closeSentence();
  }
  if (place >= 0) rows[place].state = sheet.state;
  if (rows[place + 1]) await visit(rows[place + 1].number);
  else if (sheet) await openSentence(sheet.number);
}

export const canGoBack = () => visited.length > 0;
export const openPrevious = () => openSentence(visited.pop());

export async function chooseQueue(choice) {
  wanted = choice;
  byId("source").value = choice.source;
  byId("search").hidden = !(choice.source in SEARCHES);
  byId("query").placeholder = SEARCHES[choice.source] ?? "";
  byId("listed").textContent = "Looking…";
  await load();
  const first = rows.find((row) => row.state !== "broken");
  if (first) await visit(first.number);
}

export function focusQueue() {
  showQueue(true, false);
  byId("source").focus();
}

export function search() {
  showQueue(true, false);
  if (!(wanted.source in SEARCHES)) chooseQueue({ source: "words" });
  byId("query").focus();
  byId("query").select();
}

// A search is not run again by itself: it may take seconds, and its list should hold still.
async function followStatus() {
  if (work.status.version === seenVersion || wanted.source in SEARCHES) return;
  if (rows.length && work.status.activity === "drafting" && Date.now() - loadedAt < CALM) return;
  [seenVersion, loadedAt] = [work.status.version, Date.now()];
  await load();
  if (rows.length && SHRINKING.includes(wanted.source)) inTurn(() => work.sheet || visit(rows[0].number));
}

export function startQueue() {
  byId("source").onchange = async () => {
    const source = byId("source").value, byKeys = byId("source").matches(":focus-visible");
    await inTurn(() => chooseQueue({ source }));
    if (byKeys) focusQueue();
    else if (source in SEARCHES) search();
  };
  byId("search").onsubmit = (event) => {
    event.preventDefault();
    inTurn(() => chooseQueue({ source: wanted.source, query: byId("query").value.trim() }));
  };
  on("status", followStatus);
  on("status", lookAhead);
  on("sentence", () => {
    drawList();
    byId("queue").querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  });
}
