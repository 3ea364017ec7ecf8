// The dependencies, and the layers between them and the tree. They are drawn as in `show`.

import { aside } from "./dom.js";
import { ask } from "./server.js";
import { markWords } from "./tree.js";
import { ofTree, work } from "./work.js";

const SMALLEST_GRAPH = 0.72;

function shrunk(svg, width, height) {
  const own = svg.viewBox.baseVal;
  return scaled(svg, Math.max(SMALLEST_GRAPH, Math.min(1, width / own.width, height / own.height)));
}

function showSelection(box) {
  markWords(box);
  const words = box.querySelectorAll(".word.within");
  words[words.length >> 1]?.scrollIntoView({ block: "nearest", inline: "center" });
}

export const dependenciesPanel = {
  draw: (box) => [shrunk(drawGraph(work.sheet.dependencies, work.sheet), box.offsetWidth - 20, box.offsetHeight - 14)],
  drawn(box) {
    box.scrollTo(0, box.scrollHeight);
    showSelection(box);
  },
  follows(event, box) {
    if (event === "selection") showSelection(box);
    return event === "sentence";
  },
};

export const layersPanel = {
  async draw(box) {
    const { mirrored } = work.sheet, { dsConst, changes, etrees, derivation, derived } = await ask("layers", ofTree());
    const height = box.offsetHeight - 56, rules = [...new Set(changes.map(([rule]) => rule))].join(", ");
    const layer = (title, legend, ...pictures) => element(
      "section", { className: "layer" }, element("h2", {}, `${title} `, aside(legend)),
      element("div", {}, ...pictures.map((svg) => shrunk(svg, Infinity, height))),
    );
    return [
      layer("DS_const", rules ? `rewritten by ${rules}` : "no rule applied", drawGraph(dsConst, { mirrored })),
      layer("Elementary trees", "", ...etrees.map((figure) => drawFigure(figure, { mirrored }))),
      layer("Derivation", "dashed: substitution, solid: adjunction", drawFigure(derivation, { mirrored })),
      layer("Derived tree", "", drawFitted(derived, { mirrored, width: Infinity, height }).svg),
    ];
  },
  drawn: (box) => (box.tabIndex = 0),
  follows: (event) => event === "tree",
};
