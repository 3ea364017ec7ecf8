// The lines above the tree. Each has a name, and gives way to the next of that name.

import { button, byId } from "./dom.js";

const shown = new Map();
let flashTimer;

export function notice(name, ...content) {
  shown.get(name)?.remove();
  shown.delete(name);
  if (!content.some(Boolean)) return null;
  shown.set(name, byId("notices").appendChild(element("p", {}, ...content)));
  return shown.get(name);
}

export function warn(name, ...content) {
  notice(name, ...content)?.classList.add("fault");
}

// It lies over the bar of the tabs, so that the tree keeps its size and nothing of it is hidden.
export function hint(...content) {
  clearTimeout(flashTimer);
  const line = notice("hint", ...content);
  if (line) byId("bar").append(line);
  line?.classList.add("hint");
  return line;
}

export function flash(text, isFault = false) {
  hint(text).classList.toggle("fault", isFault);
  flashTimer = setTimeout(hint, isFault ? 7000 : 2500);
}

export const action = (label, onclick) => button(label, onclick, "");
