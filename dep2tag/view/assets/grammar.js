// The grammar's tab: an overview, the families, the tree sets and the trees seen once. grammar_view.py writes the data.

const PLOT = { width: 620, height: 280, left: 52, right: 120, top: 12, bottom: 44 };
const FAMILIES_IN_OVERVIEW = 15;
const percent = (share, digits = 1) => `${(100 * share).toFixed(digits)}%`;

// What the list offers. Each page has cards, which are drawn as the reader scrolls.
function grammarPages(query) {
  const { families, sets } = index.grammar;
  const has = (...texts) => folded(texts.join("\n")).includes(query);
  const fits = (tree) => has(templates[tree.template].id, templates[tree.template].text, tree.description, ...tree.words);
  const all = families.flatMap((family) => family.trees);
  const once = all.filter((tree) => templates[tree.template].count === 1);
  const pages = families.map((family) => ({
    title: family.name, lead: () => familyLead(family), card: treeCard, noun: "tree", uses: family.count,
    items: has(family.name, ...family.words.map(([word]) => word)) ? family.trees : family.trees.filter(fits),
  }));
  const reviewLead = "A tree that one word alone needs often comes from a slip in the annotation. Open its sentence to see.";
  const setLead = "The first tree of a set holds an antecedent. The node above that dominates the trace where the dotted line ends.";
  return [
    !query && { title: "Overview", lead: overview, items: [], isSpecial: true },
    { title: "Seen once", lead: () => element("p", {}, reviewLead), card: treeCard, noun: "tree", items: once.filter(fits), isSpecial: true },
    !query && { title: "Tree sets", lead: () => element("p", {}, setLead), card: setCard, noun: "set", items: sets, isSpecial: true },
    ...pages,
  ].filter((page) => page && (page.items.length || page.lead === overview));
}

function pageEntry(page) {
  const facts = [page.noun && counted(page.items.length, page.noun), page.uses && counted(page.uses, "use")];
  return [
    element("div", { className: "line" }, page.isSpecial ? element("b", {}, page.title) : page.title),
    aside(...facts.map((fact) => fact && element("span", {}, fact))),
  ];
}

function showGrammarPage(page) {
  markCurrent(page);
  page.drawn = 0;
  const gallery = element("div", { id: "gallery", className: "gallery cards" });
  byId("main").replaceChildren(element("header", {}, element("h1", {}, page.title)), page.lead(), gallery);
  byId("main").scrollTop = 0;
  drawMoreCards();
}

function drawMoreCards() {
  const page = state.current;
  if (!page?.card) return;
  byId("gallery").append(...page.items.slice(page.drawn, page.drawn + BATCH / 2).map(page.card));
  page.drawn += BATCH / 2;
}

function familyLead({ words, distinctWords }) {
  const shown = words.map(([word, count]) => element("span", { className: "edit" }, element("bdi", {}, word), ` ${count}`));
  const rest = distinctWords - words.length;
  return element("p", { className: "words" }, ...shown, rest > 0 && aside(`and ${rest.toLocaleString("en")} more`));
}

function exampleLink(number, word) {
  const row = rows[number], words = row.text.split(" ");
  const link = element("button", { className: "example", dir: "auto", title: `Open ${row.id}`, onclick: () => showSentence(row) });
  const start = Math.max(0, word - 7), end = start + 14;
  words.slice(start, end).forEach((form, place) => link.append(start + place + 1 === word ? element("mark", {}, form) : form, " "));
  if (start) link.prepend("… ");
  if (end < words.length) link.append("…");
  return link;
}

function treeCard(tree) {
  const template = templates[tree.template], nodes = unpackBoxes([template.root]);
  for (const node of nodes) node.note = tree.notes[node.key] ?? "";
  const words = tree.words.map((word) => element("bdi", {}, word));
  const caption = element(
    "figcaption", {}, element("b", {}, tree.description), templateLink(template, counted(tree.count, "use")),
    element("div", { className: "anchors" }, ...words), exampleLink(...tree.example),
  );
  return element("figure", {}, drawNodes(nodes, []), caption);
}

function setCard({ templates: members, link, count, example }) {
  const nodes = members.flatMap((number, place) =>
    unpackBoxes([templates[number].root]).map((node) => Object.assign(node, { key: `${place}:${node.key}` })));
  const svg = drawNodes(nodes, [["dominance", `0:${link[0]}`, `1:${link[1]}`]]);
  const names = element("div", { className: "anchors" }, ...members.map((number) => templateLink(templates[number])));
  const caption = element("figcaption", {}, element("b", {}, counted(count, "use")), names, example !== null && exampleLink(example, 0));
  return element("figure", {}, svg, caption);
}

function overview() {
  const { families, sets, coverage, isLabelled } = index.grammar, used = templates.filter((each) => each.count);
  const facts = [
    counted(used.length, "template"), `${used.filter((each) => each.count === 1).length.toLocaleString("en")} seen once`,
    `${families.length.toLocaleString("en")} ${families.length === 1 ? "family" : "families"}`, counted(sets.length, "tree set"),
  ];
  const uses = families.reduce((sum, family) => sum + family.count, 0);
  const line = ({ name, count, trees, words }) => [
    element("button", { onclick: () => showGrammarPage(state.found.find((page) => page.title === name && !page.isSpecial)) }, name),
    percent(count / uses), counted(trees.length, "tree"),
    element("div", { className: "anchors" }, ...words.slice(0, 8).map(([word]) => element("bdi", {}, word))),
  ];
  return element(
    "div", { id: "overview" }, element("p", {}, facts.join(" · ")), element("h2", {}, "Coverage against treebank size"),
    aside("The share of words whose template occurs again in the sentences so far. New text is covered about as well."),
    element("div", { className: "scroller" }, coveragePlot(coverage, isLabelled)),
    element("h2", {}, "The commonest families"), table(families.slice(0, FAMILIES_IN_OVERVIEW).map(line)),
  );
}

// The sentences run on a logarithmic scale.
function coveragePlot(points, isLabelled) {
  const canvas = new Canvas(PLOT.width, false), base = PLOT.height - PLOT.bottom, edge = PLOT.width - PLOT.right;
  const last = points.at(-1)[0], first = last >= 1000 ? 10 : 1, shown = points.filter(([size]) => size >= first);
  const low = Math.min(0.9, Math.floor(10 * Math.min(...shown.map((point) => point[3]))) / 10);
  const x = (size) => PLOT.left + ((edge - PLOT.left) * Math.log(size / first)) / Math.log(Math.max(last / first, 2));
  const y = (share) => base - ((base - PLOT.top) * (share - low)) / (1 - low);
  canvas.group("axis");
  for (let step = 0; step <= 5; step++) {
    const share = low + ((1 - low) * step) / 5;
    canvas.path(["M", [PLOT.left, y(share)], [edge, y(share)]], "grid");
    canvas.text(PLOT.left - 22, y(share) + 4, percent(share, 0), "small");
  }
  for (let size = first; size <= last; size *= 10) canvas.text(x(size), base + 18, size.toLocaleString("en"), "small");
  canvas.text((PLOT.left + edge) / 2, base + 38, "sentences", "small");
  let lowest = 0;
  for (const [column, name, style] of [[2, "templates", "word"], [3, "with labels", "role"]].slice(0, 1 + isLabelled)) {
    canvas.group(`curve ${style}`);
    canvas.path(["M", ...shown.map((point) => [x(point[0]), y(point[column])])]);
    lowest = Math.max(lowest + 14, y(points.at(-1)[column]) + 4);
    canvas.text(edge + 60, lowest, `${name} ${percent(points.at(-1)[column])}`, "small");
  }
  canvas.svg.ariaLabel = "Coverage against treebank size";
  return canvas.finish(PLOT.height);
}
