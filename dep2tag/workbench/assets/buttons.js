// Turns the commands into buttons.

import { canRun, COMMANDS, run, SECTIONS } from "./commands.js";
import { byId } from "./dom.js";
import { on, work } from "./work.js";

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

export function startButtons() {
  for (const commands of Object.values(SECTIONS)) {
    const hasTools = commands.some((command) => command.place === "tools");
    if (hasTools && byId("tools").children.length) byId("tools").append(element("span", { className: "gap" }));
    commands.filter((command) => command.id).forEach(addButton);
  }
  for (const event of ["selection", "status"]) on(event, enableButtons);
}
