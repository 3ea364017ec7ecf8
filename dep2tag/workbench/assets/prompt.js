// A line to type in, which opens at a node and completes labels.

import { aside, button, byId } from "./dom.js";
import { tell } from "./work.js";

const OFFERED = 7;
const MARGIN = 12, TALLEST = 270; // pixels

// The exact text first, then those that start with it, then those that have its letters in order.
function completions(typed, known) {
  const lower = typed.toLowerCase();
  const tests = [(label) => label === lower, (label) => label.startsWith(lower), (label) => isSubsequence(lower, label)];
  const found = tests.flatMap((test) => known.filter((label) => test(label.toLowerCase())));
  return [...new Set([...known.filter((label) => label === typed), ...found])].slice(0, OFFERED);
}

function isSubsequence(letters, text) {
  let from = 0;
  return [...letters].every((letter) => (from = text.indexOf(letter, from) + 1) > 0);
}

// Beside the things that it is about, so that they stay in sight; or where there is no room, in a corner.
function placeBeside(box, things) {
  const areas = things.map((thing) => thing.getBoundingClientRect()), room = box.offsetWidth + MARGIN;
  const least = (side) => Math.min(...areas.map((area) => area[side])), right = largest(areas.map((area) => area.right));
  const left = right + room < innerWidth ? right + MARGIN : least("left") > room ? least("left") - room : innerWidth - room;
  box.style.left = `${left}px`;
  box.style.top = `${Math.max(MARGIN, Math.min(least("top") - MARGIN, innerHeight - TALLEST))}px`;
}

// Resolves to the text, or to null if the user gives up. Enter takes the marked line, and Tab copies it.
export function promptAt(things, { title, value = "", known = [], confirm = "", maxLength = 200 }) {
  const input = element("input", { value, maxLength, ariaLabel: title, autocomplete: "off", spellcheck: false, dir: confirm ? "auto" : "ltr" });
  const list = element("ul", { role: "listbox" }), form = element("form", {}, aside(title), input, list);
  const box = element("div", { id: "prompt", className: confirm ? "broad" : "" }, form);
  const { promise, resolve } = withResolver();
  let offered = [], marked = 0;

  function finish(text) {
    input.onblur = null;
    box.remove();
    byId("tree").focus();
    resolve(text);
  }

  function drawList() {
    list.replaceChildren(...offered.map((label, place) => element(
      "li", { role: "option", ariaSelected: String(place === marked), onclick: () => finish(label) },
      label, !known.includes(label) && aside("  new"),
    )));
  }

  // What is typed is always on offer too, so that a new label can be the start of an old one.
  function offer(typed) {
    offered = completions(typed, known);
    if (typed && !confirm && !offered.includes(typed)) offered.push(typed);
    marked = typed || !value ? 0 : -1;
    drawList();
  }

  input.oninput = () => offer(input.value.trim());
  input.onblur = () => document.hasFocus() && finish(null);
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && offered.length) marked = (Math.max(marked + step, -1) + offered.length) % offered.length;
    else if (event.key === "Tab") input.value = offered[marked] ?? input.value;
    else if (event.key === "Escape") finish(null);
    else return;
    drawList();
    event.preventDefault();
    event.stopPropagation();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    finish(offered[marked] ?? input.value.trim());
  };
  box.onmousedown = (event) => event.target === input || event.preventDefault(); // the line keeps the focus
  if (confirm) form.append(button(confirm, () => form.requestSubmit()));
  offer("");
  document.body.append(box);
  placeBeside(box, things);
  input.focus();
  input.select();
  tell("ready");
  return promise;
}

// For a key that was typed before the line had opened.
export function typeIntoPrompt({ key }) {
  const input = byId("prompt").querySelector("input");
  if (key === "Enter") input.form.requestSubmit();
  else if (key === "Backspace") document.execCommand("delete");
  else if (key.length === 1) document.execCommand("insertText", false, key);
  else input.dispatchEvent(new KeyboardEvent("keydown", { key }));
}

function withResolver() {
  let resolve;
  return { promise: new Promise((given) => (resolve = given)), resolve };
}
