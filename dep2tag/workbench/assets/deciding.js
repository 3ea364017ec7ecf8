// Accepting, skipping and flagging. The page moves on only when the server has it on the disk.

import { askInDialog, byId, paragraph } from "./dom.js";
import { action, flash, notice } from "./notices.js";
import { promptAt } from "./prompt.js";
import { openNext } from "./queue.js";
import { ask } from "./server.js";
import { refreshStatus } from "./status.js";
import { inTurn, isEdited, ofTree, on, openSentence, replaceTree, stage, view, work } from "./work.js";

const KEEP = "Show what was saved", REPLACE = "Replace it with mine";
const LONGEST_NOTE = 2000;
let newer = null, checkedFor = "";

async function decide(state, note = "") {
  const { sheet } = work;
  try {
    sheet.revision = (await ask("decide", { ...ofTree(), revision: sheet.revision, state, note })).revision;
  } catch (error) {
    if (error.status !== 409) throw error;
    return settleConflict(error, () => decide(state, note));
  }
  Object.assign(sheet, { state, note, saved: state === "accepted" ? view().brackets : sheet.saved });
  flash(`@${sheet.number} is ${state} and saved.`);
  await openNext();
  refreshStatus();
}

async function settleConflict(error, retry) {
  const { sheet } = work, mine = view().brackets;
  const answer = await askInDialog("Nothing was saved", paragraph(error.message), [KEEP, REPLACE]);
  if (answer === REPLACE) {
    sheet.revision = (await ask("open", { number: sheet.number })).revision;
    await retry();
  } else if (answer === KEEP) {
    await openSentence(sheet.number, { afresh: true });
    if (mine !== view().brackets) offer("Your own tree was not saved.", "Bring it back", () => replaceTree(mine));
  }
}

export const accept = () => decide("accepted");

// To skip a sentence that is settled would undo that, so it only goes on.
export const skip = () => (work.sheet.state === "draft" ? decide("skipped") : openNext());

export async function flag() {
  const confirm = work.sheet.state === "accepted" ? "Flag it, and withdraw its tree" : "Flag it";
  const options = { title: "What is wrong with this sentence?", value: work.sheet.note, confirm, maxLength: LONGEST_NOTE };
  const note = await promptAt([byId("verdicts")], options);
  if (note !== null) await decide("flagged", note);
}

function offer(text, label, take) {
  newer = take;
  notice("offer", text, action(element("span", {}, label, element("kbd", {}, "T")), () => inTurn(takeOffer)));
}

export const hasOffer = () => Boolean(newer);

export async function takeOffer() {
  const take = newer;
  dropOffer();
  await take?.();
}

function dropOffer() {
  newer = null;
  notice("offer");
}

// The tree never changes under the user's eyes. If learning has a better draft, it is offered.
async function lookForNewerDraft() {
  const { sheet } = work;
  if (stage() === checkedFor || !sheet || !["draft", "skipped"].includes(sheet.state)) return;
  checkedFor = stage();
  const { view: draft, revision } = await ask("open", { number: sheet.number });
  if (sheet !== work.sheet || revision !== sheet.revision || sheet.views.some((each) => each.brackets === draft.brackets)) return;
  offer("What was just learnt gives this sentence another draft.", "Take it", () => takeDraft(draft));
}

// An untouched draft simply gives way, so that to accept the new one counts as no correction.
export async function takeDraft(draft) {
  if (isEdited()) return replaceTree(draft.brackets);
  await openSentence(work.sheet.number, { afresh: true });
}

export function startDeciding() {
  on("sentence", dropOffer);
  on("status", () => lookForNewerDraft().catch(() => {})); // the status line tells of a server that has gone
}
