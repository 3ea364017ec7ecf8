// The tabs under the tree. A panel has `draw`, which may wait for the server, and the events that it follows.

import { byId, paragraph } from "./dom.js";
import { bracketsPanel } from "./panel-brackets.js";
import { changesPanel } from "./panel-changes.js";
import { choicesPanel } from "./panel-choices.js";
import { dependenciesPanel, layersPanel } from "./panel-layers.js";
import { whyPanel } from "./panel-why.js";
import { preview, selectedNodes } from "./tree.js";
import { on, work } from "./work.js";

export const PANELS = {
  dependencies: dependenciesPanel, choices: choicesPanel, why: whyPanel,
  brackets: bracketsPanel, layers: layersPanel, changes: changesPanel,
};
let shown = "dependencies", resting = null, drawings = 0, drawnWidth = 0;

async function draw() {
  const drawing = ++drawings, panel = PANELS[shown], box = byId("panel");
  byId("dock").dataset.panel = shown;
  for (const name of Object.keys(PANELS)) byId(`do-${name}`).ariaPressed = String(name === shown);
  drawnWidth = byId("dock").offsetWidth;
  preview(null);
  if (!panel || (!work.sheet && shown !== "changes")) return box.replaceChildren();
  box.inert = shown === "choices"; // until it is of this tree
  const content = await (async () => panel.draw(box))().catch((error) => [paragraph(error.message)]);
  if (drawing !== drawings) return;
  box.inert = false;
  box.dir = work.sheet?.mirrored && shown === "dependencies" ? "rtl" : "ltr";
  box.replaceChildren(...content);
  panel.drawn?.(box);
}

// Its key again closes a panel, or returns from it to the dependencies.
export async function showPanel(name) {
  shown = name !== shown ? name : name === "dependencies" ? "" : "dependencies";
  resting = null;
  byId("panel").replaceChildren();
  await draw();
  (byId("panel").querySelector(".first") ?? byId("tree")).focus();
}

// A closed dock stays closed, and brackets that are being typed stay in sight.
export function showWhileOnWord(name) {
  if (["", "brackets", name].includes(shown)) return;
  [resting, shown] = [shown, name];
  draw();
}

function follow(event) {
  const chosen = selectedNodes();
  if (event === "selection" && resting && !(chosen.length === 1 && chosen[0].word)) [shown, resting] = [resting, null];
  else if (!PANELS[shown]?.follows(event, byId("panel"))) return;
  draw();
}

export function startDock() {
  for (const event of ["sentence", "tree", "selection", "status"]) on(event, () => follow(event));
  new ResizeObserver(() => byId("dock").offsetWidth !== drawnWidth && shown !== "brackets" && draw()).observe(byId("dock"));
}
