// A drawn tree's nodes as the server numbers them, and the ways from one to another.

// Drops the words, and gives each node its number, its range of leaves and its range of words.
export function outlineOf(drawn) {
  const nodes = drawn.filter((node) => node.style !== "word");
  let leaves = 0, words = 0;
  nodes.forEach((node, number) => {
    const word = node.children.find((child) => child.style === "word");
    Object.assign(node, { number, word, below: word ? [] : node.children, leaves: [leaves], words: [words] });
    leaves += !node.below.length;
    words += Boolean(word);
  });
  for (const node of nodes.toReversed()) {
    const last = node.below.at(-1);
    node.leaves[1] = last ? last.leaves[1] : node.leaves[0] + 1;
    node.words[1] = last ? last.words[1] : node.words[0] + Boolean(node.word);
    node.end = last ? last.end : node.number + 1;
  }
  return nodes;
}

export const holds = (outer, inner) => outer.number <= inner.number && inner.number < outer.end;
export const isSilent = (node) => node.words[0] === node.words[1];

// The highest nodes from one to the other, as in operations.py.
export function cover(nodes, one, other) {
  if (holds(one, other) || holds(other, one)) return [holds(one, other) ? one : other];
  const start = Math.min(one.leaves[0], other.leaves[0]), stop = Math.max(one.leaves[1], other.leaves[1]);
  const isInside = (node) => start <= node.leaves[0] && node.leaves[1] <= stop && !(holds(node, one) && holds(node, other));
  return nodes.filter((node) => isInside(node) && !isInside(node.parent));
}

// The next sister, or at a phrase's edge the next sister of a node above. From a word, the next word.
export function beside(node, step, byWords = false) {
  let at = node;
  while (at.parent && !at.parent.below[at.parent.below.indexOf(at) + step]) at = at.parent;
  if (!at.parent) return node;
  at = at.parent.below[at.parent.below.indexOf(at) + step];
  while (byWords && !node.below.length && at.below.length) at = at.below.at(step > 0 ? 0 : -1);
  return at;
}
