// The edits that ask something of the user first: a label, an EC or another node.

import { aimAt } from "./aiming.js";
import { flash } from "./notices.js";
import { beside, holds, isSilent } from "./outline.js";
import { promptAt } from "./prompt.js";
import { ask } from "./server.js";
import { nodes, selectedNodes } from "./tree.js";
import { edit, ofTree, operation, select, work } from "./work.js";

let labels = { phrases: [], tags: [], empties: [] };

export async function loadLabels() {
  labels = await ask("labels");
}

async function editWithText(name, kind, title, value) {
  const kinds = [...new Set(labels.empties.map((text) => text.split(" ").at(-1)))];
  const within = selectedNodes().flatMap((node) => nodes.slice(node.number, node.end));
  const text = await promptAt(within.map((node) => (node.word ?? node).mark), { title, value, known: labels[kind] ?? kinds });
  if (!text) return;
  await edit(name, { text });
  if (labels[kind] && !labels[kind].includes(text)) labels[kind].unshift(text);
}

export function relabel() {
  const [node] = selectedNodes();
  return editWithText("relabel", node.word ? "tags" : node.below.length ? "phrases" : "kinds", "Relabel as", node.label);
}

export const group = () => editWithText("group", "phrases", "Group as");
export const addEmpty = (side) => editWithText(`empty-${side}`, "empties", `Add ${side} it: phrase and EC`);

export const moveTargets = () => ask("targets", { ...ofTree(), operation: operation("move") });

export async function move(targets, options) {
  if (!targets.length) return flash("There is no phrase around or beside it that could take it.", true);
  const target = await aimAt(targets, selectedNodes()[0], "Move into which phrase?", options);
  if (target !== null) await edit("move", { target });
}

export async function coindex() {
  const [node] = selectedNodes(), isOther = (each) => each.below.length && !holds(node, each) && !(isSilent(each) && holds(each, node));
  const targets = nodes.filter(isOther).map((each) => each.number);
  const target = targets.length ? await aimAt(targets, node, "Coindex with which phrase?", { showsAll: false }) : null;
  if (target !== null) await edit("coindex", { target });
}

// With `extending`, only the selection's end moves.
export function step(direction, extending) {
  const node = nodes[work.selection[1]], onward = work.sheet.mirrored ? -1 : 1;
  const next = {
    Up: () => node.parent ?? node,
    Down: () => node.below.find((child) => child === node.cameFrom) ?? node.below[0] ?? node,
    Left: () => beside(node, -onward, !extending),
    Right: () => beside(node, onward, !extending),
  }[direction]();
  if (direction === "Up") next.cameFrom = node;
  select(extending ? work.selection[0] : next.number, next.number);
}
