// The mouse: click to select, Shift-click to select a run, double-click to relabel, drag to move.

import { aimByPointer, isAiming, stopAiming } from "./aiming.js";
import { showWhileOnWord } from "./dock.js";
import { byId } from "./dom.js";
import { move, moveTargets, relabel } from "./editing.js";
import { nodeAt, selectedNodes, tagOfWord, zoomBy } from "./tree.js";
import { inTurn, select, work } from "./work.js";

const DRAG_FROM = 6; // pixels
let press = null;

function choose(node, event, isWord) {
  inTurn(() => {
    select(event.shiftKey ? work.selection[0] : node.number, node.number);
    if (isWord && !event.shiftKey) showWhileOnWord("why");
  });
}

function onPress(event) {
  if (isAiming()) return aimByPointer(event, true);
  const node = event.button === 0 && nodeAt(event.target);
  press = node ? { node, x: event.clientX, y: event.clientY, isWord: Boolean(node.word?.mark.contains(event.target)) } : null;
}

function startDrag(drag) {
  document.body.classList.add("dragging");
  inTurn(async () => {
    if (!selectedNodes().includes(drag.node)) select(drag.node.number);
    const moving = move(await moveTargets(), { isDragging: true });
    if (drag.drop && isAiming()) aimByPointer(drag.drop, true); // the hand was quicker than the server
    await moving;
  });
}

function onMove(event) {
  if (isAiming()) aimByPointer(event, false);
  else if (press && !press.isDrag && Math.hypot(event.clientX - press.x, event.clientY - press.y) > DRAG_FROM) {
    press.isDrag = true;
    startDrag(press);
  }
}

function onRelease(event) {
  if (press?.isDrag) {
    press.drop = event;
    if (isAiming()) aimByPointer(event, true);
  } else if (press) choose(press.node, event, press.isWord);
  document.body.classList.remove("dragging");
  press = null;
}

function onWordElsewhere(event) {
  const node = tagOfWord(Number(event.target.closest("[data-owner]")?.dataset.owner));
  if (node) choose(node, event, event.currentTarget.id === "sentence");
}

export function startPointer() {
  const tree = byId("tree");
  tree.onmousedown = onPress;
  tree.ondblclick = (event) => nodeAt(event.target) && inTurn(relabel);
  tree.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.1 : 1 / 1.1);
  }, { passive: false });
  document.onmousemove = onMove;
  document.onmouseup = onRelease;
  document.onmousedown = (event) => event.target.closest("#tree, .hint") || stopAiming();
  byId("sentence").onclick = byId("panel").onclick = onWordElsewhere;
}
