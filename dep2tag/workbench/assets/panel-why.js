// Why a word has its etree, with the rules of its frame. Each etree can be bound or forbidden.

import { takeDraft } from "./deciding.js";
import { aside, counted, paragraph } from "./dom.js";
import { flash } from "./notices.js";
import { ask } from "./server.js";
import { refreshStatus } from "./status.js";
import { selectedNodes } from "./tree.js";
import { inTurn, isEdited, ofTree, view, work } from "./work.js";

let known = { view: null, words: null }, overridesShown = "";

async function toggleOverride(line) {
  const remove = work.status.overrides.includes(line);
  await ask("override", { line, remove });
  if (!isEdited() && work.sheet.state === "draft") {
    const { view: draft } = await ask("open", { number: work.sheet.number });
    if (draft.brackets !== view().brackets) await takeDraft(draft);
  }
  flash(remove ? "The line is taken out of overrides.txt." : "The line is saved in overrides.txt.");
  await refreshStatus();
}

function card({ figure, count, example, taken, about }, height) {
  const verb = (name) => {
    const line = `${name}\t${about}`, ariaPressed = String(work.status.overrides.includes(line));
    return element("button", { className: "plain", title: line, ariaPressed, onclick: () => inTurn(() => toggleOverride(line)) }, name);
  };
  const { svg } = drawFitted(figure, { mirrored: work.sheet.mirrored, width: 420, height });
  const seen = [taken && "used here", count ? `seen ${counted(count, "time")}` : "no rule"].filter(Boolean).join(" · ");
  return element("div", { className: `card ${taken ? "taken" : ""}`, title: example }, svg, paragraph(aside(seen)), about && paragraph(verb("always"), verb("never")));
}

function facts({ word, frame, reason, rewritings, unmet_overrides: unmet }) {
  return element(
    "div", { className: "column narrow" },
    element("h2", {}, "Frame of ", element("bdi", {}, word)), paragraph(element("code", {}, frame)),
    element("h2", {}, "Decided by"), paragraph(reason),
    rewritings.length > 0 && element("h2", {}, "Dependencies rewritten"),
    ...rewritings.map(({ rule, node, edit }) => paragraph(`${rule}: `, element("bdi", {}, node), ` ${edit}`)),
    ...unmet.map((place) => element("p", { className: "fault" }, `The override ${place} cannot be met here.`)),
  );
}

export const whyPanel = {
  async draw(box) {
    const chosen = selectedNodes();
    overridesShown = String(work.status.overrides);
    if (chosen.length > 1 || !chosen[0].word) return [paragraph("Select a word to see its frame and its rules.")];
    if (known.view !== view()) known = { view: view(), words: ask("reasons", ofTree()) };
    const { word, etrees } = (await known.words)[chosen[0].words[0]];
    const cards = element("div", { className: "cards" }, ...etrees.map((each) => card(each, box.offsetHeight - 88)));
    return [facts(word), element("div", { className: "column" }, cards)];
  },
  follows: (event) => event === "selection" || (event === "status" && overridesShown !== String(work.status.overrides)),
};
