// Every command once: its label, its keys and where its button stands. The help is made from this too.

import { accept, flag, hasOffer, skip, takeOffer } from "./deciding.js";
import { showPanel } from "./dock.js";
import { askInDialog, paragraph } from "./dom.js";
import { addEmpty, coindex, group, move, moveTargets, relabel, step } from "./editing.js";
import { isSilent } from "./outline.js";
import { applyTyped } from "./panel-brackets.js";
import { pickChoice } from "./panel-choices.js";
import { canGoBack, focusQueue, openNext, openPrevious, search } from "./queue.js";
import { convertAll } from "./status.js";
import { selectedNodes, showQueue, zoomBy } from "./tree.js";
import { edit, inTurn, stepHistory, work } from "./work.js";

const always = () => true;
const isOpen = () => Boolean(work.sheet);
const one = (test = always) => () => selectedNodes().length === 1 && test(selectedNodes()[0]);
const isPhrase = one((node) => node.below.length);
const canDelete = () => isOpen() && (isPhrase() || selectedNodes().every(isSilent));
const shift = (towardsRight) => edit(towardsRight === work.sheet.mirrored ? "shift-back" : "shift-on");
const panel = (id, label, key) => ({ id, label, keys: [key], place: "tabs", run: () => showPanel(id), when: always });
const DIRECTIONS = ["Up", "Down", "Left", "Right"];

// `when` says whether it can be done now; by default, whenever a sentence is open. `run` gets the key.
export const SECTIONS = {
  Decide: [
    { id: "skip", label: "Skip", keys: ["S"], place: "verdicts", run: skip },
    { id: "flag", label: "Flag", keys: ["F"], place: "verdicts", run: flag, help: "Flag, with a note" },
    { id: "accept", label: "Accept", keys: ["A"], place: "verdicts", run: accept },
    { label: "Take a newer draft", keys: ["T"], run: takeOffer, when: hasOffer },
  ],
  Select: [
    { label: "Another node", shown: "↑ ↓ ← →", keys: DIRECTIONS.map((way) => `Arrow${way}`), run: (key) => step(key.slice(5), false) },
    { label: "A run of nodes", shown: "Shift + arrows", keys: DIRECTIONS.map((way) => `Shift+Arrow${way}`), run: (key) => step(key.slice(11), true) },
  ],
  Edit: [
    { id: "relabel", label: "Relabel", keys: ["R"], place: "tools", run: relabel, when: one() },
    { id: "group", label: "Group", keys: ["G"], place: "tools", run: group },
    { id: "ungroup", label: "Ungroup", keys: ["U"], place: "tools", run: () => edit("ungroup"), when: isPhrase },
    { id: "move", label: "Move", keys: ["M"], place: "tools", run: async () => move(await moveTargets()), when: () => selectedNodes()[0]?.parent },
    { label: "Take one of the best trees", shown: "1 to 9", keys: [..."123456789"], run: (key) => pickChoice(key - 1) },
  ],
  "Empty categories": [
    { id: "empty-before", label: "EC before", keys: ["E"], place: "tools", run: () => addEmpty("before") },
    { id: "empty-after", label: "after", keys: ["Shift+E"], place: "tools", run: () => addEmpty("after"), help: "EC after" },
    { id: "coindex", label: "Coindex", keys: ["C"], place: "tools", run: coindex, when: one() },
    { id: "left", label: "◂", keys: [","], place: "tools", run: () => shift(false), when: one(isSilent), help: "Shift an EC left" },
    { id: "right", label: "▸", keys: ["."], place: "tools", run: () => shift(true), when: one(isSilent), help: "Shift an EC right" },
    { id: "delete", label: "Delete", keys: ["X", "Delete", "Backspace"], place: "tools", run: () => edit("delete"), when: canDelete },
  ],
  History: [
    { id: "undo", label: "Undo", keys: ["Z", "Ctrl+Z"], place: "tools", run: () => stepHistory(-1), when: () => work.sheet?.at > 0 },
    { id: "redo", label: "Redo", keys: ["Y", "Shift+Z", "Ctrl+Y", "Ctrl+Shift+Z"], place: "tools", run: () => stepHistory(1), when: () => work.sheet?.views[work.sheet.at + 1] },
  ],
  Panels: [
    panel("dependencies", "Dependencies", "D"), panel("choices", "Best trees", "K"), panel("why", "Why", "W"),
    panel("brackets", "Brackets", "B"), panel("layers", "Layers", "L"), panel("changes", "Changes", "H"),
    { label: "Into the panel", keys: ["Tab"] },
    { label: "Back to the tree", keys: ["Esc"] },
  ],
  Queue: [
    { label: "Next sentence", keys: ["N"], run: openNext },
    { label: "Previous sentence", keys: ["P"], run: openPrevious, when: canGoBack },
    { label: "Choose a queue", keys: ["Q"], run: focusQueue, when: always },
    { label: "Search", keys: ["/"], run: search, when: always },
    { id: "convert", label: "Convert the treebank", keys: ["Shift+C"], run: convertAll, when: () => work.status?.activity !== "converting" },
  ],
  View: [
    { id: "smaller", label: "−", keys: ["-"], place: "tools", run: () => zoomBy(1 / 1.25), help: "Zoom out" },
    { id: "larger", label: "+", keys: ["+", "="], place: "tools", run: () => zoomBy(1.25), help: "Zoom in" },
    { id: "queue", label: "Queue", keys: ["V"], place: "tools", run: () => showQueue(), when: always, help: "Show or hide the queue" },
    { id: "help", label: "Keys", keys: ["?"], place: "tools", run: help, when: always },
  ],
};

export const COMMANDS = Object.values(SECTIONS).flat().filter((command) => command.run);
export const canRun = (command) => Boolean((command.when ?? isOpen)());

export function run(command, key) {
  inTurn(async () => {
    await applyTyped();
    if (canRun(command)) await command.run(key);
  });
}

const MOUSE = [["Select", "click"], ["Select a run", "Shift + click"], ["Relabel", "double click"], ["Move", "drag"], ["Why", "click a word"]];

function help() {
  const line = (label, keys) => paragraph(label, element("kbd", {}, keys));
  const section = (title, lines) => element("section", {}, element("h3", {}, title), ...lines.map((each) => line(...each)));
  const sections = Object.entries(SECTIONS).map(([title, commands]) =>
    section(title, commands.map((each) => [each.help ?? each.label, each.shown ?? each.keys[0]])));
  return askInDialog("Keys", element("div", { className: "keys" }, ...sections, section("Mouse", MOUSE)), ["Close"]);
}
