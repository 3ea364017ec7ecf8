// The open sentence: its trees, for undo and redo, and what is selected. Other parts listen for changes.

import { flash } from "./notices.js";
import { ask } from "./server.js";

const listeners = { sentence: [], tree: [], selection: [], status: [], ready: [] }; // ready: for the next key
const unfinished = new Map(); // by number, the sheets that were left with edits
let turn = Promise.resolve(), waiting = 0, ahead = {};

// A sheet is what `open` answers, with `views` from the first to the newest, and `at` the present one.
// The selection is two nodes by their numbers in preorder: where it began, and where it ends.
export const work = { sheet: null, selection: [0, 0], status: null };

export const on = (event, listener) => listeners[event].push(listener);
export const tell = (...events) => events.forEach((event) => listeners[event].forEach((listener) => listener()));
export const view = () => work.sheet.views[work.sheet.at];
export const isEdited = (sheet = work.sheet) => Boolean(sheet) && sheet.views[sheet.at].brackets !== sheet.saved;
export const hasUnsaved = () => isEdited() || unfinished.size > 0;
export const isUnfinished = (number) => unfinished.has(number);
export const ofTree = () => ({ number: work.sheet.number, brackets: view().brackets, start: work.sheet.views[0].brackets });

export const isBusy = () => waiting > 0;

// Tasks run one after another, so that each meets the tree that the last one left.
export function inTurn(task) {
  waiting++;
  turn = turn.then(task).catch((error) => {
    flash(error.message, true);
    if (error.status === undefined) reportError(error);
  }).then(() => {
    waiting--;
    tell("ready");
  });
  return turn;
}

export function select(first, last = first) {
  work.selection = [first, last];
  tell("selection");
}

export async function openSentence(number, { afresh = false } = {}) {
  const kept = number === work.sheet?.number ? work.sheet : unfinished.get(number);
  const sheet = !afresh && isEdited(kept ?? null) ? kept : await newSheet(number);
  if (isEdited()) unfinished.set(work.sheet.number, work.sheet);
  unfinished.delete(number);
  Object.assign(work, { sheet, selection: [0, 0] });
  history.replaceState(null, "", `#@${number}`);
  tell("sentence", "tree", "selection");
}

export function closeSentence() {
  if (isEdited()) unfinished.set(work.sheet.number, work.sheet);
  work.sheet = null;
  history.replaceState(null, "", location.pathname);
  tell("sentence", "tree", "selection");
}

// It changes when the drafts may have.
export const stage = () => String([work.status?.followed, work.status?.is_behind, work.status?.overrides]);

// The likely next sentence is fetched while the user looks at this one.
export function fetchAhead(number) {
  if (ahead.number === number && ahead.stage === stage()) return;
  ahead = { number, stage: stage(), opened: ask("open", { number }).catch(() => null) };
}

async function newSheet(number) {
  const fetched = ahead.number === number && ahead.stage === stage() && ahead.opened;
  ahead = {};
  const opened = (await fetched) || (await ask("open", { number }));
  return { ...opened, views: [opened.view], at: 0, saved: opened.view.brackets };
}

export function operation(name, more = {}) {
  return { name, first: work.selection[0], last: work.selection[1], ...more };
}

export async function edit(name, more) {
  adopt(await ask("edit", { ...ofTree(), operation: operation(name, more) }));
}

export async function replaceTree(brackets) {
  adopt(await ask("edit", { ...ofTree(), brackets }));
}

function adopt({ view: next, selection }) {
  const { sheet } = work;
  if (next.brackets === view().brackets) return;
  view().selection = work.selection;
  next.selection = selection ?? [0, 0];
  sheet.views.splice(sheet.at + 1, Infinity, next);
  stepHistory(1);
}

export function stepHistory(step) {
  work.sheet.at += step;
  work.selection = view().selection ?? [0, 0];
  tell("tree", "selection");
}
