// Draws the figures and graphs of figures.py, which arrive as arrays. All text goes in as text nodes.

const SIZE = 14, SMALL = 11, GAP = 12, ROW = 36, NOTED_ROW = 56, ARC_STEP = 19, LANE = 10, SET_GAP = 36;
const WIDE = 500;
const FONTS = getComputedStyle(document.body).fontFamily;

// One for each size, with what it has measured: to change a font, or to shape a text, is slow.
const rulers = new Map([SIZE, SMALL].map((size) => [size, {
  context: Object.assign(document.createElement("canvas").getContext("2d"), { font: `${size}px ${FONTS}` }),
  widths: new Map(),
}]));

function textWidth(text, size = SIZE) {
  if (!text) return 0;
  const { context, widths } = rulers.get(size);
  if (!widths.has(text)) widths.set(text, context.measureText(text).width);
  return widths.get(text);
}

const largest = (numbers, least = 0) => numbers.reduce((most, number) => Math.max(most, number), least);

function element(name, properties = {}, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  for (const child of children) if (child) node.append(child);
  return node;
}

function mark(parent, name, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  parent?.append(node);
  return node;
}

// With `mirrored`, x runs from the right. Marks go to the group that was opened last.
class Canvas {
  constructor(width, mirrored) {
    Object.assign(this, { width, mirrored, svg: mark(null, "svg", { role: "img" }) });
  }

  x(x) {
    return this.mirrored ? this.width - x : x;
  }

  group(style, owner = 0) {
    this.open = mark(this.svg, "g", owner ? { class: style, "data-owner": owner } : { class: style });
  }

  text(x, y, text, style = "") {
    if (text) mark(this.open, "text", { x: this.x(x), y, class: style }).textContent = text;
  }

  plate(x, y, width, height, style = "") {
    mark(this.open, "rect", { x: this.x(x) - width / 2, y, width, height, rx: 3, class: style });
  }

  path(steps, style = "") {
    const outline = steps.map((step) => (Array.isArray(step) ? `${this.x(step[0])},${step[1]}` : step));
    mark(this.open, "path", { d: outline.join(" "), class: style });
  }

  // From `start` on the line `base`, out to the line `far` and back to an arrowhead at `end`.
  arrow(start, end, base, far, style = "") {
    const across = Math.max(-6, Math.min(6, (end - start) / 2)), back = far < base ? -6 : 6;
    this.path(start === end ? ["M", [end, far], [end, base]] : [
      "M", [start, base], "L", [start, far - back], "Q", [start, far], [start + across, far],
      "L", [end - across, far], "Q", [end, far], [end, far - back], "L", [end, base],
    ], style);
    this.arrowhead(end, base, back);
  }

  arrowhead(x, y, back) {
    this.path(["M", [x, y], [x - 3, y + back], [x + 3, y + back], "Z"], "tip");
  }

  finish(height) {
    const size = { width: Math.ceil(this.width), height: Math.ceil(height) };
    for (const [key, value] of Object.entries(size)) this.svg.setAttribute(key, value);
    this.svg.setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
    return this.svg;
  }
}

// The boxes in preorder, as objects. No recursion: a tree may be thousands of nodes deep.
function unpackBoxes(roots) {
  const nodes = [], stack = roots.map((box) => [box, null]).reverse();
  while (stack.length) {
    const [[label, style = "node", owner = 0, below = [], note = "", key = "", onLink], parent] = stack.pop();
    const node = { label, style, owner, note, key, onLink, parent, children: [] };
    parent?.children.push(node);
    nodes.push(node);
    for (let place = below.length - 1; place >= 0; place--) stack.push([below[place], node]);
  }
  return nodes;
}

// Each subtree gets a strip of its own. Gives the whole width.
function placeNodes(nodes, border) {
  const upwards = [...nodes].reverse();
  for (const node of upwards) {
    node.ownWidth = Math.max(textWidth(node.label), textWidth(node.note, SMALL)) + GAP;
    node.inner = node.children.reduce((sum, child) => sum + child.width, 0);
    node.width = Math.max(node.ownWidth, node.inner);
  }
  let right = border - SET_GAP;
  for (const node of nodes) {
    if (!node.parent) {
      Object.assign(node, { left: right + SET_GAP, y: SIZE + (node.note ? 16 : 1) });
      right = node.left + node.width;
    }
    let left = node.left + (node.width - node.inner) / 2;
    // More room keeps a wide fan's edges apart.
    const room = node.children.length > 2 ? (ROW / 2) * Math.min(2, Math.floor(node.width / WIDE)) : 0;
    for (const child of node.children) {
      Object.assign(child, { left, y: node.y + room + (child.note ? NOTED_ROW : ROW) });
      left += child.width;
    }
  }
  for (const node of upwards) {
    const middle = node.children.length ? (node.children[0].x + node.children.at(-1).x) / 2 : node.left;
    const half = node.ownWidth / 2;
    node.x = Math.min(Math.max(middle, node.left + half), node.left + node.width - half);
  }
  return right + border;
}

function drawNodes(nodes, links, { mirrored = false, onBaseline = false } = {}) {
  const isSet = nodes.filter((node) => !node.parent).length > 1;
  const canvas = new Canvas(placeNodes(nodes, isSet ? 2 * LANE : 0), mirrored);
  const bottom = largest(nodes.map((node) => node.y));
  for (const node of nodes) {
    if (node.parent) drawEdge(canvas, node, onBaseline && !node.children.length ? bottom : node.y);
    canvas.group(node.style, node.owner);
    canvas.plate(node.x, node.y - SIZE, node.ownWidth - 4, SIZE + 5);
    canvas.text(node.x, node.y, node.label);
    canvas.text(node.x, node.y - 16, node.note, "small note");
  }
  const height = drawLinks(canvas, links, new Map(nodes.map((node) => [node.key, node])), bottom + 9);
  if (isSet) drawBraces(canvas, height);
  return canvas.finish(height);
}

function drawFigure([roots, links], options) {
  return drawNodes(unpackBoxes(roots), links, options);
}

// A leaf that drops to the baseline hangs from a dotted line.
function drawEdge(canvas, node, finalY) {
  const isOperation = Boolean(node.note), drops = finalY > node.y;
  const steps = ["M", [node.parent.x, node.parent.y + 5], [node.x, node.y - SIZE - (isOperation ? 14 : 0)]];
  if (drops) steps.push([node.x, finalY - SIZE]);
  canvas.group("edge", isOperation ? node.owner : node.parent.owner);
  canvas.path(steps, node.onLink ? "dotted" : drops ? "drop" : node.style === "substituted" ? "dashed" : "");
  node.y = finalY;
}

// Each link has a lane of its own under the leaves, so that it crosses no tree. Gives the height.
function drawLinks(canvas, links, keyed, floor) {
  let low = floor - 2;
  links.forEach(([kind, sourceKey, targetKey], lane) => {
    low = floor + (lane + 1.5) * LANE;
    canvas.group(kind);
    (kind === "trace" ? drawTrace : drawDominance)(canvas, keyed.get(sourceKey), keyed.get(targetKey), low, floor);
  });
  return low + 2;
}

function drawTrace(canvas, source, target, low, floor) {
  canvas.path(["M", [target.left + 4, floor], [target.left + target.width - 4, floor]]);
  canvas.arrow(source.x, target.left + target.width / 2, floor + 1, low, "dashed");
}

function drawDominance(canvas, source, target, low) {
  while (target.children.length) target = target.children[0];
  const side = target.x > source.x ? 1 : -1;
  const beside = source.left + source.width / 2 + side * (source.width / 2 + LANE);
  canvas.path([
    "M", [source.x + (side * source.ownWidth) / 2, source.y - 5], [beside, source.y - 5],
    [beside, low], [target.x, low], [target.x, target.y + 13],
  ], "dotted");
  canvas.arrowhead(target.x, target.y + 6, 6);
}

function drawBraces(canvas, height) {
  canvas.group("brace");
  for (const [x, out] of [[LANE, -6], [canvas.width - LANE, 6]]) {
    for (const [tip, step] of [[1, 8], [height - 1, -8]]) {
      canvas.path([
        "M", [x - out, tip], "Q", [x, tip], [x, tip + step],
        "L", [x, height / 2 - step], "Q", [x, height / 2], [x + out, height / 2],
      ]);
    }
  }
}

// Each arc lies just beyond the shorter ones that it overlaps. Gives the highest level.
function levelArcs(arcs, size) {
  const heights = new Array(size).fill(0);
  for (const arc of [...arcs].sort((one, other) => one.last - one.first - (other.last - other.first))) {
    arc.level = largest(heights.slice(arc.first, arc.last)) + 1;
    heights.fill(arc.level, arc.first, arc.last);
  }
  return largest(heights);
}

// Each column's middle, from index 1, and the whole width. An arc is longer than its label.
function centreColumns(columns, arcs) {
  const ending = columns.map(() => []), centres = [0];
  for (const arc of arcs) ending[arc.last - 1].push(arc);
  let right = 0;
  columns.forEach(([form, tag, , roleset], place) => {
    const half = (Math.max(textWidth(form), textWidth(tag, SMALL), textWidth(roleset, SMALL)) + GAP) / 2;
    const needed = ending[place].map((arc) => (arc.first ? centres[arc.first] + arc.width + 20 : arc.width / 2));
    centres.push(largest(needed, right + half));
    right = centres.at(-1) + half;
  });
  return [centres, right];
}

function unpackArcs(arcs, usualStyle) {
  return arcs.map(([head, dependent, label, changed]) => ({
    head, dependent, label, style: changed ? "changed" : usualStyle, width: textWidth(label, SMALL) + 4,
    first: Math.min(head, dependent), last: Math.max(head, dependent),
  }));
}

function drawGraph([columns, packedArcs, packedRoles], { mirrored, arcStep = ARC_STEP }) {
  const arcs = unpackArcs(packedArcs, "arc"), roles = unpackArcs(packedRoles, "role"), all = [...arcs, ...roles];
  const [centres, width] = centreColumns(columns, all);
  const top = (levelArcs(arcs.filter((arc) => arc.head), centres.length) + 1) * arcStep + 8;
  const floor = top + (columns.some((column) => column[3]) ? 54 : 40);
  const depth = levelArcs(roles, centres.length) * ARC_STEP;
  const canvas = new Canvas(width, mirrored);
  columns.forEach(([form, tag, owner, roleset], place) => {
    const x = centres[place + 1];
    canvas.group(owner ? "word" : "empty", owner);
    canvas.plate(x, top + 3, textWidth(form) + 8, SIZE + 6);
    canvas.text(x, top + 18, form);
    canvas.text(x, top + 34, tag, "small note");
    canvas.text(x, top + 48, roleset, "small role");
  });
  for (const arc of all) {
    const end = centres[arc.dependent], isRole = arc.style === "role";
    const start = arc.head ? centres[arc.head] + (arc.head < arc.dependent ? 5 : -5) : end;
    arc.middle = (start + end) / 2;
    arc.far = isRole ? floor + arc.level * ARC_STEP : arc.head ? top - arc.level * arcStep - (ARC_STEP - arcStep) / 2 : 6;
    canvas.group(arc.style, columns[arc.dependent - 1][2]);
    canvas.arrow(start, end, isRole ? floor : top, arc.far);
  }
  for (const arc of all.filter((labelled) => labelled.label)) {
    canvas.group(arc.style, columns[arc.dependent - 1][2]);
    canvas.plate(arc.middle, arc.far - 6, arc.width, 12, "gap");
    canvas.text(arc.middle, arc.far + 3.5, arc.label, "small");
  }
  return canvas.finish(floor + (depth && depth + 8));
}
