// Draws a phrase-structure tree whole in a given room. The less room, the more tightly it is packed.

const LOWEST_ROW = 19, SQUARE_BELOW = 26; // heights of rows
const FLATTEST = 22; // run over rise for three edges; more must be steeper
const STEM = 7, WORD_PITCH = 14, LABEL_GAP = 7;
const COMFORTABLE = 0.85, SMALLEST = 0.5; // scales; a tree that would be smaller is scrolled

const isLeaf = (node) => !node.children.length;
const isWordless = (node) => isLeaf(node) && node.style !== "word"; // an EC, a slot or a foot
const isTag = (node) => node.children.length === 1 && node.children[0].style === "word";

// Each gives the number of rows that a node drops below its natural one. The roomiest comes first.
const PACKINGS = {
  level: (node, deepest) => (isTag(node) || isWordless(node) ? deepest - node.depth - isTag(node) : 0),
  hanging: () => 0,
  staggered: (node) => (isTag(node) && node.sister && isTag(node.sister) && !node.sister.drop ? 2 : 0),
};

function measureNodes(nodes) {
  for (const node of nodes) {
    node.depth = node.parent ? node.parent.depth + 1 : 0;
    node.size = isTag(node) ? SMALL : SIZE;
    node.ownWidth = textWidth(node.label, node.size) + LABEL_GAP;
    node.children.forEach((child, place) => (child.sister = node.children[place - 1]));
  }
}

// Subtrees are pushed together until their outlines touch. An outline has a [left, right] for each row,
// from the top down and measured from the subtree's root. The words keep their order from side to side.
function joinChildren(node) {
  const outline = [];
  let lastLeaf = -Infinity;
  for (const child of node.children) {
    const clashes = child.outline.slice(0, outline.length).map(([left], row) => outline[row][1] - left);
    child.offset = outline.length ? largest(clashes, lastLeaf + WORD_PITCH - child.firstLeaf) : 0;
    child.outline.forEach(([left, right], row) => (outline[row] = [outline[row]?.[0] ?? left + child.offset, right + child.offset]));
    lastLeaf = child.offset + child.lastLeaf;
    child.outline = null;
  }
  const middle = isLeaf(node) ? 0 : node.children.at(-1).offset / 2;
  for (const child of node.children) child.offset -= middle;
  node.firstLeaf = isLeaf(node) ? 0 : node.children[0].firstLeaf - middle;
  node.lastLeaf = isLeaf(node) ? 0 : lastLeaf - middle;
  node.outline = [
    ...Array(node.drop).fill([-STEM / 2, STEM / 2]),
    [-node.ownWidth / 2, node.ownWidth / 2],
    ...outline.map(([left, right]) => [left - middle, right - middle]),
  ];
}

function pack(nodes, packing, extraGap = 0) {
  const deepest = largest(nodes.map((node) => node.depth + isWordless(node)));
  for (const node of nodes) {
    node.drop = node.parent ? PACKINGS[packing](node, deepest) : 0;
    node.row = node.parent ? node.parent.row + 1 + node.drop : 0;
    node.ownWidth += extraGap;
  }
  nodes.toReversed().forEach(joinChildren);
  const { outline } = nodes[0], left = largest(outline.map(([edge]) => -edge));
  for (const node of nodes) {
    node.x = node.parent ? node.parent.x + node.offset : left;
    node.ownWidth -= extraGap;
  }
  return { packing, width: left + largest(outline.map(([, edge]) => edge)), rows: outline.length };
}

function bestPacking(nodes, linkCount, room) {
  let best;
  for (const [packing, extraGap] of [["level", 14], ["level", 0], ["hanging", 0], ["staggered", 0]]) {
    const tried = { ...pack(nodes, packing, extraGap), extraGap };
    tried.below = packing === "level" && linkCount ? (linkCount + 2) * LANE : 8;
    tried.scale = Math.min(room.largest, room.width / tried.width, room.height / (tried.rows * LOWEST_ROW + tried.below));
    if (tried.scale >= (extraGap ? 1 : COMFORTABLE)) return tried;
    if (!best || tried.scale > 1.05 * best.scale) best = tried;
  }
  pack(nodes, best.packing, best.extraGap);
  return { ...best, scale: Math.max(best.scale, SMALLEST) };
}

// Slanted edges that would lie too flat to be told apart are drawn square.
function drawBranch(canvas, node, rowHeight) {
  const { parent } = node, top = node.y - node.size + 1, start = parent.y + 4, turn = parent.y + rowHeight - SIZE + 1;
  const reach = parent.children.at(-1).x - parent.x, middle = (start + turn) / 2;
  const isFlat = rowHeight < SQUARE_BELOW || (parent.children.length - 2) ** 2 * reach > FLATTEST * (turn - start);
  const across = isFlat ? [[parent.x, middle], [node.x, middle]] : [[node.x, turn]];
  canvas.group("edge", parent.owner);
  canvas.path(["M", [parent.x, start], ...across, [node.x, top]], node.onLink ? "dotted" : "");
  node.edge = canvas.open;
}

// Where the words are not level there is no room for lanes, so a trace's arrow goes straight there.
function drawCurves(canvas, links, keyed) {
  for (const [kind, sourceKey, targetKey] of links) {
    const source = keyed.get(sourceKey), target = keyed.get(targetKey), side = Math.sign(source.x - target.x) || 1;
    const end = [target.x + (side * target.ownWidth) / 2, target.y - 4];
    canvas.group(`${kind} faint`);
    canvas.path(["M", [source.x, source.y + 4], "C", [source.x, source.y + 26], [end[0] + side * 40, end[1]], end], "dashed");
    canvas.path(["M", end, [end[0] + side * 6, end[1] - 3], [end[0] + side * 6, end[1] + 3], "Z"], "tip");
  }
}

function markStretches(nodes) {
  for (const node of nodes.toReversed()) {
    const first = node.children[0], last = node.children.at(-1);
    node.left = first ? first.left : node.x - node.ownWidth / 2;
    node.width = last ? last.left + last.width - node.left : node.ownWidth;
  }
}

function fittingScale([roots, links], room) {
  const nodes = unpackBoxes(roots);
  measureNodes(nodes);
  return bestPacking(nodes, links.length, room).scale;
}

// `room` has the width and height, and the largest scale. Each of the `nodes` gets its group as `mark`.
function drawFitted([roots, links], { mirrored = false, zoom = 1, ...room }) {
  const nodes = unpackBoxes(roots);
  measureNodes(nodes);
  const { packing, width, rows, below, scale } = bestPacking(nodes, links.length, { largest: 1, ...room });
  const rowHeight = Math.max(LOWEST_ROW, Math.min(ROW + 4, (room.height / scale - below) / rows));
  const canvas = new Canvas(width, mirrored), keyed = new Map(nodes.map((node) => [node.key, node]));
  for (const node of nodes) node.y = node.style === "word" ? node.parent.y + 18 : SIZE + 2 + node.row * rowHeight;
  const bottom = largest(nodes.filter((node) => node.style === "word").map((node) => node.y));
  if (packing === "level") for (const node of nodes.filter(isLeaf)) node.y = bottom;
  else drawCurves(canvas, links, keyed);
  for (const node of nodes) if (node.parent && node.style !== "word") drawBranch(canvas, node, rowHeight);
  for (const node of nodes) {
    canvas.group(isTag(node) ? `${node.style} tag` : node.style, node.owner);
    canvas.plate(node.x, node.y - node.size + 1, node.ownWidth - 1, node.size + 3 + (node.style === "word"));
    canvas.text(node.x, node.y, node.label, isTag(node) ? "small" : "");
    node.mark = canvas.open;
  }
  markStretches(nodes);
  const floor = largest(nodes.map((node) => node.y)) + 8;
  const svg = canvas.finish(packing === "level" ? drawLinks(canvas, links, keyed, floor) : floor + 8);
  return { svg: scaled(svg, scale * zoom), nodes };
}

function scaled(svg, scale) {
  for (const side of ["width", "height"]) svg.setAttribute(side, Math.floor(svg.viewBox.baseVal[side] * scale));
  return svg;
}

// Where the arcs' labels leave no room, each stands under its dependent instead, in the place of the tag.
function drawGraphFitted(graph, { mirrored, width, height }) {
  const scaleOf = ({ viewBox: { baseVal } }) => Math.min(1, width / baseVal.width, height / baseVal.height);
  const labelled = drawGraph(graph, { mirrored });
  if (scaleOf(labelled) >= COMFORTABLE) return scaled(labelled, scaleOf(labelled));
  const [columns, arcs, roles] = graph, labels = new Map(arcs.map(([, dependent, label]) => [dependent, label]));
  const tight = drawGraph([
    columns.map(([form, , ...rest], place) => [form, labels.get(place + 1), ...rest]),
    arcs.map(([head, dependent, , changed]) => [head, dependent, "", changed]),
    roles,
  ], { mirrored, arcStep: Math.max(6, Math.min(12, (ARC_STEP * (height - 56)) / (labelled.viewBox.baseVal.height - 48))) });
  tight.classList.add("tight");
  return scaled(tight, scaleOf(tight) < COMFORTABLE - 0.05 ? 0.95 : scaleOf(tight)); // it is scrolled anyway
}
