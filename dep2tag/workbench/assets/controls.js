// Turns the commands into buttons and keys.

import { aimByKey, isAiming } from "./aiming.js";
import { canRun, COMMANDS, SECTIONS } from "./commands.js";
import { byId } from "./dom.js";
import { applyTyped } from "./panel-brackets.js";
import { inTurn, on, work } from "./work.js";

const TYPED_IN = "input, textarea, select, dialog";

function run(command, key) {
  inTurn(async () => {
    await applyTyped();
    if (canRun(command)) await command.run(key);
  });
}

function addButton(command) {
  const { id, label, keys: [key], place, help = label } = command;
  const button = place ? byId(place).appendChild(element("button", { id: `do-${id}` })) : byId(id);
  if (place === "verdicts") button.className = id === "accept" ? "strong" : "plain";
  button.append(label, label.length > 1 ? element("kbd", {}, key.replace("Shift+", "⇧")) : "");
  Object.assign(button, { title: `${help} (${key})`, ariaLabel: help, tabIndex: -1, onclick: () => run(command) });
  button.onmousedown = (event) => event.preventDefault(); // the keys go on working on the tree
  command.button = button;
}

function enableButtons() {
  for (const command of COMMANDS) if (command.button) command.button.disabled = !canRun(command);
  const changed = work.status?.changed, tab = byId("do-changes");
  tab.querySelector(".count")?.remove();
  if (changed) tab.lastChild.before(element("span", { className: "count" }, changed.toLocaleString("en")));
}

// On a keyboard for another script, a key stands for the Latin letter or digit in its place.
function nameOf(event) {
  const inPlace = /^[^\x00-\x7f]/.test(event.key) && event.code.match(/^(?:Key|Digit)(.)$/)?.[1];
  const key = inPlace || (event.key.length === 1 ? event.key.toUpperCase() : event.key);
  const isShifted = event.shiftKey && /^[A-Z]/.test(key);
  return `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${isShifted ? "Shift+" : ""}${key}`;
}

function stepThroughRows(event) {
  const row = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
  if (row) event.target[row]?.focus();
  return Boolean(row);
}

function onKey(event) {
  if (event.altKey || event.isComposing || byId("dialog").open) return;
  const key = nameOf(event), command = COMMANDS.find((each) => each.keys.includes(key));
  if (isAiming()) aimByKey(event.key, work.sheet.mirrored);
  else if (key === "Escape" || (key === "Enter" && event.target.matches("select"))) byId("tree").focus();
  else if (event.target.closest(TYPED_IN)) return;
  else if (event.target.matches(".rows > button") && stepThroughRows(event));
  else if (!command || (event.target.id === "panel" && key.startsWith("Arrow"))) return;
  else if (!(event.repeat && command.place === "verdicts")) run(command, key);
  event.preventDefault();
}

export function startControls() {
  for (const commands of Object.values(SECTIONS)) {
    const hasTools = commands.some((command) => command.place === "tools");
    if (hasTools && byId("tools").children.length) byId("tools").append(element("span", { className: "gap" }));
    commands.filter((command) => command.id).forEach(addButton);
  }
  for (const event of ["selection", "status"]) on(event, enableButtons);
  document.onkeydown = onKey;
}
