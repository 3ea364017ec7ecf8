// The tree as indented text. While it is typed in, the drawing above shows what it would give.

import { button, byId, paragraph } from "./dom.js";
import { ask } from "./server.js";
import { preview } from "./tree.js";
import { inTurn, ofTree, replaceTree, view, work } from "./work.js";

const PAUSE = 250; // milliseconds without a key, before the text is checked
let area = null, typedOver = null;

// Text that was typed is applied before any other command, so that an accept cannot miss it.
export async function applyTyped() {
  if (!area?.isConnected || !work.sheet || typedOver !== view() || area.value === view().indented) return;
  await replaceTree(area.value);
  area.value = view().indented;
}

function keepIndent(event) {
  const line = area.value.slice(0, area.selectionStart).split("\n").at(-1);
  event.preventDefault();
  document.execCommand("insertText", false, `\n${line.match(/^ */)[0]}`); // unlike setRangeText, it can be undone
}

export const bracketsPanel = {
  draw() {
    const verdict = element("p", { className: "fault", role: "status" });
    const apply = () => inTurn(applyTyped).then(() => area.value === view().indented && byId("tree").focus());
    const revert = () => {
      area.value = view().indented;
      verdict.textContent = "";
      preview(null);
    };
    let timer;

    async function check() {
      const text = area.value;
      const answer = await ask("edit", { ...ofTree(), brackets: text }).catch((error) => error);
      if (!area.isConnected || area.value !== text || text === view().indented) return;
      verdict.textContent = answer.message ?? answer.view.breaches.map(({ name }) => `Breaks ${name}.`).join(" ");
      if (answer.view) preview(answer.view.figure);
    }

    typedOver = view();
    area = element("textarea", { value: view().indented, spellcheck: false, className: "first", ariaLabel: "Brackets" });
    area.setSelectionRange(0, 0);
    area.oninput = () => {
      clearTimeout(timer);
      timer = area.value === view().indented ? revert() : setTimeout(check, PAUSE);
    };
    area.onkeydown = (event) => {
      if (event.key === "Enter") event.ctrlKey || event.metaKey ? apply() : keepIndent(event);
    };
    const applying = button(element("span", {}, "Apply", element("kbd", {}, "Ctrl+Enter")), apply);
    return [area, element("div", { className: "column slim" }, paragraph(applying, " ", button("Revert", revert)), verdict)];
  },
  follows: (event) => event === "tree",
};
