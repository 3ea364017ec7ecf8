// The list, its search and filters, and the panels of the chosen sentence. page.py writes the data.

const BATCH = 120; // list entries added at a time
const MARGINS = 66, HEADING = 190; // pixels of the window that a tree cannot have
const TABS = ["sentences", "grammar"];
const byId = (id) => document.getElementById(id);
const state = { tab: "sentences", template: null, current: null, found: [], listed: 0, owners: new Map() };
const closedPanels = new Set();
const blocks = document.querySelectorAll("script.block");
let index, rows, templates, openBlock = {};

const aside = (...children) => element("span", { className: "aside" }, ...children);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const withId = (id) => rows.find((row) => row.id === id); // ids may repeat; places do not
const placeOf = (row) => `@${row.number + 1}`;
const folded = (text) => text.normalize("NFC").toLowerCase().replace(/[\u200c\u200d]/g, "");

async function unpack(script) {
  const text = atob(script.textContent), bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

async function details(number) {
  const place = Math.floor(number / index.blockSize);
  if (openBlock.place !== place) openBlock = { place, sentences: unpack(blocks[place]) };
  return (await openBlock.sentences)[number % index.blockSize];
}

// The list

const lowestFirst = (key, sign = 1) => (one, other) =>
  (one[key] === null) - (other[key] === null) || sign * (one[key] - other[key]);

function offer(select, choices) {
  select.choices = choices.map(([, choice]) => choice);
  for (const [label] of choices) select.append(element("option", {}, label));
  select.onchange = refresh;
}

function offerChoices() {
  const has = (key) => rows.some((row) => row[key] !== null), counts = new Map();
  for (const row of rows) for (const level of row.backoffs) counts.set(level, (counts.get(level) ?? 0) + 1);
  const levels = [...counts].sort((one, other) => other[1] - one[1]);
  offer(byId("order"), [
    ["In order", () => 0],
    has("confidence") && ["Least confident first", lowestFirst("confidence")],
    has("confidence") && ["Most confident first", lowestFirst("confidence", -1)],
    has("agreement") && ["Lowest F1 first", lowestFirst("agreement")],
    ["Shortest first", lowestFirst("length")],
  ].filter(Boolean));
  offer(byId("filter"), [
    [levels.length ? "Any backoff" : "All", () => true],
    ...levels.map(([level]) => [`With ${level}`, (row) => row.backoffs.includes(level)]),
    ...levels.slice(0, 1).map(([level]) => [`Only ${level}`, (row) => String(row.backoffs) === level]),
    ...[...new Set(rows.flatMap((row) => row.marks))].sort().map((mark) => [mark, (row) => row.marks.includes(mark)]),
    has("agreement") && ["Differs from gold", (row) => row.agreement !== null && row.agreement < 100],
  ].filter(Boolean));
}

function refresh() {
  const query = folded(byId("search").value.trim()), onGrammar = state.tab === "grammar";
  const matches = (item) => !query || (item.searched ??= folded(`${item.id}\n${item.text}`)).includes(query);
  const chosen = (id) => byId(id).choices[byId(id).selectedIndex];
  const hasTemplate = (row) => !state.template || row.templates.includes(state.template.number);
  state.found = onGrammar
    ? grammarPages(query)
    : rows.filter(chosen("filter")).filter(hasTemplate).filter(matches).sort(chosen("order"));
  for (const tab of TABS) byId(`tab-${tab}`).ariaPressed = String(tab === state.tab);
  byId("choices").hidden = byId("count").hidden = onGrammar;
  byId("chosen-template").hidden = onGrammar || !state.template;
  byId("chosen-template").textContent = `✕  ${state.template?.text}`;
  const all = counted(rows.length, "sentence");
  byId("count").textContent = state.found.length === rows.length ? all : `${state.found.length.toLocaleString("en")} of ${all}`;
  state.listed = 0;
  state.current = null;
  byId("list").replaceChildren();
  byId("main").replaceChildren(state.found.length ? "" : element("p", {}, "Nothing matches."));
  listMore();
  if (state.found.length) openEntry(state.found[0]);
}

const openEntry = (item) => (state.tab === "grammar" ? showGrammarPage(item) : choose(item));

function sentenceEntry(row) {
  return [
    element("div", { className: "line", dir: "auto" }, row.text),
    aside(element("span", { className: "line" }, row.id), element("span", {}, figuresOf(row).join(" · "))),
  ];
}

function listMore() {
  for (const item of state.found.slice(state.listed, state.listed + BATCH)) {
    const entry = state.tab === "grammar" ? pageEntry(item) : sentenceEntry(item);
    item.button = element("button", { onclick: () => openEntry(item) }, ...entry);
    byId("list").append(element("li", {}, item.button));
  }
  state.listed = Math.min(state.listed + BATCH, state.found.length);
}

function markCurrent(item) {
  state.current?.button?.removeAttribute("aria-current");
  state.current = item;
  item.button?.setAttribute("aria-current", "true");
  item.button?.scrollIntoView({ block: "nearest" });
}

function figuresOf({ confidence = null, agreement = null }, confidenceName = "") {
  return [
    confidence !== null && confidenceName + confidence.toFixed(2),
    agreement !== null && `F1 ${agreement.toFixed(1)}`,
  ].filter(Boolean);
}

function templateLink(template, remark) {
  const title = `Show the examples of ${template.text}`;
  return element("button", { title, onclick: () => showExamples(template) }, template.id, remark && element("br"), remark);
}

function showExamples(template) {
  Object.assign(state, { tab: "sentences", template });
  byId("search").value = "";
  byId("filter").selectedIndex = 0;
  refresh();
}

function showSentence(row) {
  showExamples(null);
  choose(row);
}

// One sentence

async function choose(row) {
  markCurrent(row);
  const sentence = await details(row.number);
  if (state.current !== row) return;
  history.replaceState(null, "", `#${withId(row.id) === row ? encodeURIComponent(row.id) : placeOf(row)}`);
  const panels = element("div", { id: "panels" }, ...panelsOf(sentence));
  byId("main").replaceChildren(heading(row, sentence), panels);
  byId("main").scrollTop = 0;
  if (sentence.mirrored) for (const scroller of panels.querySelectorAll(".scroller, .gallery")) scroller.dir = "rtl";
  state.owners = new Map();
  sentence.etrees.forEach(([, words], step) => {
    const owners = [-1 - step, ...words];
    for (const owner of owners) state.owners.set(owner, owners);
  });
  const example = sentence.etrees.findIndex(([template]) => template === state.template?.number);
  state.resting = -1 - example;
  light(state.resting);
}

function heading(row, sentence) {
  const title = element("h1", { dir: sentence.mirrored ? "rtl" : "ltr" });
  sentence.words.forEach((word, place) => {
    const span = element("span", {}, word);
    span.dataset.owner = place + 1;
    title.append(span, " ");
  });
  const scores = Object.entries(sentence.scores).filter(([, score]) => score !== null);
  const facts = [`${row.id} (${placeOf(row)})`, ...figuresOf(row, "confidence ")];
  for (const [name, score] of scores) facts.push(`${name} ${score.toFixed(2)}`);
  if (row.backoffs.includes("fallback")) facts.push("fallback: no full parse was found");
  const flags = sentence.flags.map((flag) => element("div", { className: "flag" }, `Flagged: ${flag}`));
  return element("header", {}, title, aside(facts.join(" · ")), ...flags);
}

function panel(name, title, legend, ...content) {
  const summary = element("summary", {}, title, legend && aside(legend));
  const node = element("details", { id: name, open: !closedPanels.has(name) }, summary, ...content);
  node.classList.toggle("wide", ["tree", "gold", "etrees", "alternatives"].includes(name));
  node.ontoggle = () => (node.open ? closedPanels.delete(name) : closedPanels.add(name));
  return node;
}

function table(lines) {
  const node = element("table");
  for (const cells of lines) node.append(element("tr", {}, ...cells.map((cell) => element("td", {}, cell))));
  return node;
}

function changeTable(changes) {
  const edit = ([node, edits]) => element("span", { className: "edit" }, element("bdi", {}, node), ` ${edits}`);
  return table(changes.map(([rule, nodes]) => [rule, element("div", {}, ...nodes.map(edit))]));
}

function panelsOf(sentence) {
  const { titles } = index, { mirrored, ds, dsConst, gold, alternatives, alternativeCount } = sentence;
  const scrolled = (svg) => element("div", { className: "scroller" }, svg);
  const room = { mirrored, width: byId("main").offsetWidth - MARGINS, height: Math.max(300, innerHeight - HEADING) };
  const graph = (layer) => scrolled(drawGraphFitted(layer, room));
  const tree = (figure, onBaseline = true) => scrolled(drawFigure(figure, { mirrored, onBaseline }));
  const whole = (figure) => scrolled(drawFitted(figure, room).svg);
  const trees = [
    panel("tree", titles.tree, gold && "red: not in the gold tree", whole(sentence.tree)),
    gold && panel("gold", "Gold tree", "red: missed", whole(gold)),
  ];
  if (!sentence.derived) return trees;
  const setLegend = sentence.sets.length ? "dotted: a tree set's dominance link" : "";
  const derivedLegend = sentence.derived[1].length
    ? `arrows: traces to antecedents${sentence.sets.length ? ", violet: dominance links" : ""}`
    : "flattening removes the @ nodes";
  const changed = sentence.changes.length ? "changes in orange" : "no rule applied";
  return [
    ...trees,
    ds && panel("ds", titles.ds, ds[2].length && "PropBank roles below", graph(ds)),
    dsConst && panel("ds-const", titles["ds-const"], changed, graph(dsConst), changeTable(sentence.changes)),
    panel("etrees", titles.etrees, setLegend, etreeGallery(sentence)),
    panel("derivation", titles.derivation, "dashed: substitution, solid: adjunction", tree(sentence.derivation, false)),
    panel("derived", titles.derived, derivedLegend, tree(sentence.derived)),
    alternativeCount > 1 && panel(
      "alternatives", "Alternatives", `the best ${alternatives.length} of ${alternativeCount}`,
      table(alternatives.map(([score, brackets]) => [score?.toFixed(2), brackets])),
    ),
  ];
}

function etreeNodes(sentence, step) {
  const [number, words, , indices] = sentence.etrees[step], template = templates[number];
  const nodes = unpackBoxes([template.root]), owners = words.values();
  for (const node of nodes) {
    node.label += indices?.[node.key] ?? "";
    node.key = `${step}:${node.key}`;
    node.owner = node.style === "word" ? owners.next().value : -1 - step;
    if (node.style === "word") node.label = sentence.words[node.owner - 1];
  }
  nodes[0].note = `${template.isAuxiliary ? "β" : "α"}${step + 1}`;
  return nodes;
}

function etreeGallery(sentence) {
  const gallery = element("div", { className: "gallery" });
  const setOf = new Map(sentence.sets.flatMap((set) => set[0].map((step) => [step, set])));
  for (const first of sentence.etrees.keys()) {
    const [steps, links] = setOf.get(first) ?? [[first], []];
    if (first !== steps[0]) continue;
    const svg = drawNodes(steps.flatMap((step) => etreeNodes(sentence, step)), links, sentence);
    const names = steps.map((step) => templateLink(templates[sentence.etrees[step][0]], sentence.etrees[step][2]));
    gallery.append(element("figure", {}, svg, element("figcaption", {}, ...names)));
  }
  return gallery;
}

// A word lights up with its etree, and an etree with its words.
function light(owner) {
  const main = byId("main"), owners = state.owners.get(owner) ?? [];
  for (const node of main.querySelectorAll(".lit")) node.classList.remove("lit");
  for (const other of owners) {
    for (const node of main.querySelectorAll(`[data-owner="${other}"]`)) node.classList.add("lit");
  }
}

function stepThroughList(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || !state.current || event.target.matches("select") || event.altKey) return;
  const place = state.found.indexOf(state.current) + step;
  if (place >= state.listed) listMore();
  if (state.found[place]) openEntry(state.found[place]);
  event.preventDefault();
}

function followAddress(address) {
  const name = new URLSearchParams(`id=${address.slice(1)}`).get("id"); // decodes, and never throws
  const row = withId(name) ?? rows.find((other) => placeOf(other) === name);
  if (row && state.tab === "sentences") choose(row);
}

function listen() {
  for (const tab of TABS) {
    byId(`tab-${tab}`).onclick = () => {
      state.tab = tab;
      byId("search").value = "";
      refresh();
    };
  }
  for (const scroller of [byId("list"), byId("main")]) {
    scroller.onscroll = () => {
      const isNearEnd = scroller.scrollTop + 2 * scroller.clientHeight > scroller.scrollHeight;
      if (isNearEnd && scroller.id === "list") listMore();
      else if (isNearEnd && state.tab === "grammar") drawMoreCards();
    };
  }
  byId("search").oninput = refresh;
  byId("chosen-template").onclick = () => showExamples(null);
  byId("main").onmouseover = (event) =>
    light(Number(event.target.closest("[data-owner]")?.dataset.owner ?? state.resting));
  window.onresize = () => state.tab === "sentences" && state.current && choose(state.current);
  document.onkeydown = stepThroughList;
  window.onhashchange = () => followAddress(location.hash);
}

async function start() {
  const address = location.hash;
  index = await unpack(document.querySelector("script.index"));
  rows = index.rows.map(([id, text, confidence, agreement, used, backoffs, marks], number) => ({
    number, id, text, confidence, agreement, templates: used, backoffs, marks, length: text.length,
  }));
  templates = index.templates.map(([id, count, text, isAuxiliary, root], number) => ({
    number, id, count, text, isAuxiliary, root,
  }));
  document.querySelector(".tabs").hidden = !index.grammar; // a file of trees has none
  offerChoices();
  listen();
  refresh();
  followAddress(address);
}

start().catch((error) => byId("main").replaceChildren(element("p", {}, `This page cannot be shown: ${error}`)));
