// Choosing a second node, for a move or an index: by arrow keys, by a click, or by dropping on it.

import { byId } from "./dom.js";
import { action, hint } from "./notices.js";
import { nodeAt, nodes } from "./tree.js";
import { tell } from "./work.js";

let aim = null;

export const isAiming = () => Boolean(aim);

function markTargets() {
  for (const node of nodes) {
    node.mark.classList.toggle("target", Boolean(aim?.showsAll && aim.targets.includes(node.number)));
    node.mark.classList.toggle("aimed", node.number === aim?.aimed);
  }
}

function finish(number) {
  const { resolve } = aim;
  aim = null;
  hint();
  markTargets();
  resolve(number);
}

// Resolves to one of the targets' numbers, or to null. The nearest is aimed at first.
export function aimAt(targets, from, question, { showsAll = true, isDragging = false } = {}) {
  const distance = (number) => Math.hypot(nodes[number].x - from.x, nodes[number].y - from.y);
  const nearest = targets.toSorted((one, other) => distance(one) - distance(other))[0];
  hint(question, !isDragging && " Click it, or use the arrow keys and Enter.", !isDragging && action("Cancel", () => finish(null)));
  byId("tree").focus();
  return new Promise((resolve) => {
    aim = { targets, showsAll, resolve, aimed: isDragging ? null : nearest };
    markTargets();
    tell("ready");
  });
}

export function aimByKey(key, mirrored) {
  const onward = mirrored ? -1 : 1, step = { ArrowRight: onward, ArrowLeft: -onward, ArrowDown: 1, ArrowUp: -1, Tab: 1 }[key];
  if (key === "Enter" || key === "Escape") return finish(key === "Enter" ? aim.aimed : null);
  if (!step) return;
  const along = key === "ArrowLeft" || key === "ArrowRight" ? "x" : "y";
  const order = aim.targets.toSorted((one, other) => nodes[one][along] - nodes[other][along]);
  aim.aimed = order.at((order.indexOf(aim.aimed) + step) % order.length);
  markTargets();
}

export function aimByPointer(event, isFinal) {
  const number = nodeAt(event.target)?.number;
  const aimed = aim.targets.includes(number) ? number : null;
  if (isFinal) return finish(aimed);
  if (aimed !== null || event.buttons) aim.aimed = aimed;
  markTargets();
}

export const stopAiming = () => aim && finish(null);
