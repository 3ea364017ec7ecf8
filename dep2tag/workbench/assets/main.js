// Starts the page's parts. `element` and the drawing functions are those of `show`, from draw.js and fit.js.

import { startButtons } from "./buttons.js";
import { startDeciding } from "./deciding.js";
import { startDock } from "./dock.js";
import { loadLabels } from "./editing.js";
import { startKeyboard } from "./keyboard.js";
import { startPointer } from "./pointer.js";
import { startQueue } from "./queue.js";
import { refreshStatus } from "./status.js";
import { startTree } from "./tree.js";
import { hasUnsaved, inTurn, on, openSentence, work } from "./work.js";

function followAddress() {
  const number = Number(location.hash.match(/^#@(\d+)$/)?.[1]);
  if (number) inTurn(() => openSentence(number));
}

function keepLabelsFresh() {
  let loadedFor = -1;
  on("status", () => {
    if (loadedFor !== work.status.followed) loadLabels().catch(() => (loadedFor = -1));
    loadedFor = work.status.followed;
  });
}

for (const start of [startButtons, startTree, startDock, startQueue, startDeciding, startKeyboard, startPointer]) start();
keepLabelsFresh();
window.onhashchange = followAddress;
window.onbeforeunload = (event) => (hasUnsaved() ? event.preventDefault() : undefined);
followAddress();
refreshStatus();
