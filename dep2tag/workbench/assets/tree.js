// The sentence and its tree on the page, with the marks of the selection and of breaches.

import { aside, byId, paragraph } from "./dom.js";
import { action, warn } from "./notices.js";
import { cover, outlineOf } from "./outline.js";
import { on, select, view, work } from "./work.js";

const LONG_SENTENCE = 110; // characters; then the heading is set smaller
const CRAMPED = 0.8; // a scale at which the queue gives up its room
const LARGEST = 1.2, PADDING = 18;
const STATES = { draft: "draft", given: "given tree" };
let zoom = 1, wideByChoice = null, drawnIn = "";

export let nodes = [];
export const selectedNodes = () => (nodes.length ? cover(nodes, ...work.selection.map((number) => nodes[number])) : []);
export const selectedWords = (chosen = selectedNodes()) => (chosen.length && chosen[0].parent ? [chosen[0].words[0], chosen.at(-1).words[1]] : [0, 0]);
export const tagOfWord = (number) => nodes.find((node) => node.word?.owner === number);
export const nodeAt = (target) => nodes.find((node) => node.mark.contains(target) || node.word?.mark.contains(target));

function room() {
  const { offsetWidth, offsetHeight } = byId("tree");
  return { width: offsetWidth - PADDING, height: offsetHeight - PADDING, largest: LARGEST };
}

const fitted = (figure) => drawFitted(figure, { ...room(), mirrored: work.sheet.mirrored, zoom });

function drawHeading() {
  const { sheet } = work, words = sheet?.words ?? [], heading = byId("sentence");
  heading.dir = sheet?.mirrored ? "rtl" : "ltr";
  heading.className = words.join(" ").length > LONG_SENTENCE ? "long" : "";
  heading.replaceChildren(...words.flatMap((word, place) => {
    const span = element("span", {}, word);
    span.dataset.owner = place + 1;
    return [span, " "];
  }));
}

export function drawFacts() {
  const { sheet } = work;
  if (!sheet) return byId("facts").replaceChildren();
  const state = element("span", { className: sheet.state }, STATES[sheet.state] ?? sheet.state);
  const edited = view().brackets !== sheet.saved && " · edited, not yet accepted";
  const doubts = sheet.doubtful.length > 0 && element("span", {}, " · ", element("u", {}, "least sure here"));
  const parts = [`@${sheet.number} · `, element("bdi", {}, sheet.id), " · ", state, sheet.note && ": ", element("bdi", {}, sheet.note), edited, doubts];
  byId("facts").replaceChildren(aside(...parts));
}

// It is decided once for a sentence, so that the page stays still while the user edits.
function chooseWidth() {
  document.body.classList.remove("wide");
  document.body.classList.toggle("wide", Boolean(work.sheet) && (wideByChoice ?? fittingScale(view().figure, room()) < CRAMPED));
}

function drawBreaches() {
  const breaches = work.sheet ? view().breaches : [], byName = new Map(breaches.toReversed().map((each) => [each.name, each]));
  warn("breaches", ...[...byName.values()].map(({ name, why, node }) =>
    element("div", {}, element("b", {}, `Breaks ${name}. `), why, action("Show", () => select(node)))));
}

function underline({ mark: group }) {
  const { x, y, width, height } = group.firstChild;
  const d = `M ${x.baseVal.value + 2},${y.baseVal.value + height.baseVal.value + 1} h ${width.baseVal.value - 4}`;
  mark(group, "path", { d, class: "doubt" });
}

function drawTree() {
  byId("tree").classList.remove("previewing");
  if (!work.sheet) {
    nodes = [];
    return byId("tree").replaceChildren(paragraph(work.status?.followed >= 0 ? "This queue is empty. Choose another on the left." : "Drafting the first trees…"));
  }
  const drawn = fitted(view().figure);
  drawnIn = JSON.stringify(room());
  nodes = outlineOf(drawn.nodes);
  for (const { node } of view().breaches) nodes[node].mark.classList.add("breach");
  for (const word of work.sheet.doubtful) underline(tagOfWord(word).word);
  byId("tree").replaceChildren(drawn.svg);
}

export function markWords(parent) {
  const [start, stop] = selectedWords();
  for (const each of parent.querySelectorAll("[data-owner]")) {
    each.classList.toggle("within", start < each.dataset.owner && each.dataset.owner <= stop);
  }
}

function markSelection() {
  const chosen = selectedNodes();
  for (const node of nodes) {
    node.isWithin = Boolean(node.parent?.parent) && (node.parent.isWithin || chosen.includes(node.parent));
    node.mark.classList.toggle("selected", chosen.includes(node));
    node.edge?.classList.toggle("within", node.isWithin);
  }
  markWords(byId("sentence"));
  markWords(byId("tree"));
  nodes[work.selection[1]]?.mark.scrollIntoView({ block: "nearest", inline: "nearest" });
  byId("spoken").textContent = `${chosen.map((node) => node.label).join(", ")}: ${work.sheet?.words.slice(...selectedWords(chosen)).join(" ") ?? ""}`;
}

export function redraw() {
  drawTree();
  markSelection();
}

// Show another tree for a moment, or with null the sentence's own again.
export function preview(figure) {
  if (!figure) return byId("tree").matches(".previewing") && redraw();
  byId("tree").classList.add("previewing");
  byId("tree").replaceChildren(fitted(figure).svg);
}

export function zoomBy(factor) {
  zoom = factor ? Math.min(4, Math.max(1, zoom * factor)) : 1;
  redraw();
}

export function showQueue(isShown = document.body.matches(".wide"), forGood = true) {
  if (forGood) wideByChoice = isShown ? null : true;
  document.body.classList.toggle("wide", !isShown);
}

export function startTree() {
  on("sentence", () => {
    zoom = 1;
    drawHeading();
    chooseWidth();
  });
  on("tree", () => {
    drawFacts();
    drawBreaches();
    drawTree();
  });
  on("selection", markSelection);
  on("status", () => work.sheet || drawTree());
  new ResizeObserver(() => drawnIn !== JSON.stringify(room()) && redraw()).observe(byId("tree"), { box: "border-box" });
}
