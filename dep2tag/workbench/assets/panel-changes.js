// Which other trees changed since the last correction, grouped as `diff` groups them.

import { aside, button, counted, paragraph } from "./dom.js";
import { chooseQueue } from "./queue.js";
import { ask } from "./server.js";
import { inTurn, work } from "./work.js";

const REDRAW_AFTER = 3000; // milliseconds; grouping is not cheap
let drawnFor = "", drawnAt = 0, chosenKind = "";

const stage = () => `${work.status.lesson} ${work.status.changed} ${work.status.redrafted}`;

function example({ sentences, old, new: next, mirrored }, width, height) {
  const side = (figure) => drawFitted(figure, { mirrored, width: width / 2 - 50, height }).svg;
  const queue = () => inTurn(() => chooseQueue({ source: "listed", numbers: sentences }));
  return [
    element("div", { className: "spread" }, element("h2", {}, "An example, before and after"), button(`Queue ${counted(sentences.length, "sentence")}`, queue)),
    element("div", { className: "sides" }, side(old), "→", side(next)),
  ];
}

export const changesPanel = {
  async draw(box) {
    [drawnFor, drawnAt] = [stage(), Date.now()];
    const { kinds, grouped, changed, redrafted } = await ask("changes");
    if (!redrafted) return [paragraph("After a correction, the other trees that follow it are listed here.")];
    const summary = `Since your last correction, ${changed.toLocaleString("en")} of ${counted(redrafted, "tree")} drafted anew changed`;
    if (!kinds.length) return [paragraph(`${summary}.`)];
    const detail = element("div", { className: "column" });
    const rows = kinds.map((each) => element("button", {}, element("b", {}, String(each.sentences.length)), element("span", { className: "line", title: each.kind }, each.kind)));
    const show = (place) => {
      chosenKind = kinds[place].kind;
      rows.forEach((row, other) => (row.ariaCurrent = other === place ? "true" : null));
      detail.replaceChildren(...example(kinds[place], box.offsetWidth * 0.64, box.offsetHeight - 52));
    };
    rows.forEach((row, place) => (row.onfocus = row.onclick = () => show(place)));
    const first = Math.max(0, kinds.findIndex((each) => each.kind === chosenKind));
    rows[first].className = "first";
    show(first);
    const heading = element("div", { className: "column" }, aside(summary, grouped < changed ? `; ${grouped} are grouped.` : "."));
    return [element("div", { className: "column narrow rows" }, heading, ...rows), detail];
  },
  // It holds still while the user is in it.
  follows: (event, box) => event === "status" && stage() !== drawnFor && Date.now() - drawnAt > REDRAW_AFTER && !box.matches(":hover, :focus-within"),
};
