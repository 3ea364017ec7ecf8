// The dependencies, and the layers between them and the tree. They are drawn as in `show`.

import { aside } from "./dom.js";
import { ask } from "./server.js";
import { markWords } from "./tree.js";
import { ofTree, work } from "./work.js";


function showSelection(box) {
  markWords(box);
  const words = box.querySelectorAll(".word.within");
  words[words.length >> 1]?.scrollIntoView({ block: "nearest", inline: "center" });
}

export const dependenciesPanel = {
  draw: (box) => [drawGraphFitted(work.sheet.dependencies, { mirrored: work.sheet.mirrored, width: box.offsetWidth - 20, height: box.offsetHeight - 8 })],
  drawn(box) {
    box.scrollTo(0, 0);
    box.querySelector(".word").scrollIntoView({ block: "nearest" });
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
      element("div", {}, ...pictures),
    );
    return [
      layer("DS_const", rules ? `rewritten by ${rules}` : "no rule applied", drawGraphFitted(dsConst, { mirrored, width: Infinity, height })),
      layer("Elementary trees", "", ...etrees.map((figure) => drawFigure(figure, { mirrored }))),
      layer("Derivation", "dashed: substitution, solid: adjunction", drawFigure(derivation, { mirrored })),
      layer("Derived tree", "", drawFitted(derived, { mirrored, width: Infinity, height }).svg),
    ];
  },
  drawn: (box) => (box.tabIndex = 0),
  follows: (event) => event === "tree",
};
