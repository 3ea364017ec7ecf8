// The keys. Those typed while the server is still at work wait, so that each meets what it was meant for.

import { aimByKey, isAiming } from "./aiming.js";
import { COMMANDS, run } from "./commands.js";
import { byId } from "./dom.js";
import { typeIntoPrompt } from "./prompt.js";
import { isBusy, on, work } from "./work.js";

const typedAhead = [];
const mustWait = () => isBusy() && !isAiming() && !byId("prompt");

// On a keyboard for another script, a key stands for the Latin letter or digit in its place.
function nameOf(event) {
  const marks = { Slash: event.shiftKey ? "?" : "/", Comma: ",", Period: "." };
  const inPlace = /^[^\x00-\x7f]/.test(event.key) && (event.code.match(/^(?:Key|Digit)(.)$/)?.[1] ?? marks[event.code]);
  const key = inPlace || (event.key.length === 1 ? event.key.toUpperCase() : event.key);
  const isShifted = event.shiftKey && /^[A-Z]/.test(key);
  return `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${isShifted ? "Shift+" : ""}${key}`;
}

// Says whether the key meant anything.
function obey(event) {
  const key = nameOf(event), command = COMMANDS.find((each) => each.keys.includes(key));
  if (isAiming()) aimByKey(event.key, work.sheet.mirrored);
  else if (!command) return false;
  else if (!(event.repeat && command.place === "verdicts")) run(command, key);
  return true;
}

function catchUp() {
  while (typedAhead.length && !mustWait()) (byId("prompt") ? typeIntoPrompt : obey)(typedAhead.shift());
}

// In a list, a line to type in or a scrolling panel, keys have their own meaning.
function isForElement(event) {
  const { target, key } = event, row = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[key];
  if (row && target.matches(".rows > button")) {
    target[row]?.focus();
    event.preventDefault();
    return true;
  }
  return target.matches("input, textarea, select") || (target.id === "panel" && key.startsWith("Arrow"));
}

function onKey(event) {
  if (event.altKey || event.isComposing || byId("dialog").open) return;
  const isLeaving = event.key === "Escape" || (event.key === "Enter" && event.target.matches("select"));
  const isPlain = !event.ctrlKey && !event.metaKey && /^(.|Enter|Escape|Backspace|Arrow.*)$/.test(event.key);
  if (isLeaving && event.target.id !== "tree") byId("tree").focus();
  else if (isForElement(event)) return;
  else if (mustWait() && isPlain) typedAhead.push(event);
  else if (!obey(event)) return;
  event.preventDefault();
}

export function startKeyboard() {
  document.onkeydown = onKey;
  on("ready", catchUp);
  // Nobody can have meant to accept a tree that was not yet there to see.
  on("sentence", () => typedAhead.splice(0));
}
