// The best trees, each with what it would change. Pointing at one shows it in the tree's place.

import { aside, byId } from "./dom.js";
import { flash } from "./notices.js";
import { ask } from "./server.js";
import { preview } from "./tree.js";
import { inTurn, ofTree, replaceTree, view, work } from "./work.js";

const WORDS_QUOTED = 5;

function quoted(start, stop) {
  const words = work.sheet.words.slice(start, stop);
  return (words.length > WORDS_QUOTED ? [...words.slice(0, 2), "…", ...words.slice(-2)] : words).join(" ");
}

function row({ brackets, figure, edits }, place) {
  const isShown = brackets === view().brackets, look = () => preview(isShown ? null : figure), leave = () => preview(null);
  const described = edits.flatMap(([kind, start, stop]) => [kind, element("bdi", {}, quoted(start, stop))]);
  const pick = () => inTurn(() => replaceTree(brackets)).then(() => byId("tree").focus());
  return element(
    "button", { onclick: pick, onmouseenter: look, onfocus: look, onmouseleave: leave, onblur: leave, className: isShown || !place ? "first" : "" },
    element("b", {}, String(place + 1)),
    element("span", { className: "line" }, ...(isShown ? [aside("the tree above")] : described)),
  );
}

export async function pickChoice(place) {
  const choice = (await ask("choices", ofTree()))[place];
  if (choice) await replaceTree(choice.brackets);
  else flash(`There are fewer than ${place + 1} trees for this sentence.`, true);
}

export const choicesPanel = {
  draw: async () => [element("div", { className: "column rows" }, ...(await ask("choices", ofTree())).map(row))],
  follows: (event) => event === "tree",
};
