"""What the choice of a word's head, label and tag may look at in a derivation."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dep2tag.parsing.annotation.arcs import ARC_COLUMNS, HEAD, LAST, SHAPE, TOP, WORD
from dep2tag.parsing.annotation.chooser import atom
from dep2tag.parsing.annotation.words import word_tags
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.template import Template

_ATTRIBUTES = ("tag", "form", "site", "template", "before", "after", "first", "final")
_FORM = _ATTRIBUTES.index("form")
_MIDDLE = 3  # the attributes that the middle of a path shows
HEAD_COLUMNS = (
    *_ATTRIBUTES,
    *(f"head_{name}" for name in _ATTRIBUTES),
    *(f"{node}_{name}" for node in ("top", "last") for name in _ATTRIBUTES[:_MIDDLE]),
    *ARC_COLUMNS[SHAPE:],
)
HEAD_FEATURES = """
    shape+rank+traced  shape+rank+tag+head_tag  shape+distance+tag+head_tag  shape+traced+tag
    shape+rank+template  shape+head_template+rank  shape+template+head_template  shape+template+site
    shape+form+rank  shape+head_form+rank  shape+form+head_tag+rank  shape+tag+head_form  shape+form+head_form
    shape+site+head_site+rank  shape+tag+site+head_template  shape+template+head_tag+head_site
    shape+tag+last_tag+head_tag+rank  shape+tag+top_tag+head_tag+distance  shape+form+last_form
    shape+tag+top_form+head_tag  shape+tag+last_form+head_tag  shape+site+last_site+head_site
    shape+tag+before+after+head_tag+distance  shape+tag+head_before+head_tag+head_after+rank
    shape+tag+final+head_tag+rank  shape+tag+first+head_tag+rank  shape+tag+head_first+head_tag+rank
    shape+tag+head_final+head_tag+rank  shape+final+head_form  shape+template+top_tag+top_site
"""
LABEL_COLUMNS = (
    *_ATTRIBUTES,
    *(f"head_{name}" for name in _ATTRIBUTES),
    *("side", "moved", "left_form", "right_form", "next_form"),
)
LABEL_FEATURES = """
    tag+side  form+side  template+moved  site+tag+moved  tag+head_tag+side  form+head_tag  tag+head_form+side
    form+head_form  template+head_template+side  site+head_template  template+site+side  form+site
    tag+left_form+head_tag  tag+right_form+head_tag  left_form+head_form  right_form+head_form
    form+left_form  form+right_form  tag+next_form+right_form  tag+before+after  first+final+template
    site+head_final+right_form  site+head_first+tag  site+head_site+tag+head_tag
"""
TAG_FEATURES = """
    tag  form+tag  template  tag+site  tag+head_tag+side  tag+head_form  tag+next_form  tag+before+after
    tag+left_form  tag+right_form  form+site
"""


class Reading(NamedTuple):
    """A derivation word by word. Row 0 stands above the root."""

    tags: list[str]
    links: np.ndarray  # [words + 1]
    traces: np.ndarray  # [words + 1]
    attributes: np.ndarray  # [words + 1, _ATTRIBUTES]


def head_atoms(reading: Reading, arcs: np.ndarray) -> np.ndarray:
    whole, middle = reading.attributes, reading.attributes[:, :_MIDDLE]
    columns = whole[arcs[:, WORD]], whole[arcs[:, HEAD]], middle[arcs[:, TOP]], middle[arcs[:, LAST]]
    return np.concatenate([*columns, arcs[:, SHAPE:]], axis=1)


def label_atoms(reading: Reading, heads: np.ndarray) -> np.ndarray:
    forms = [*reading.attributes[:, _FORM].tolist(), 0]
    parents, links = heads.tolist(), reading.links.tolist()
    left, right = _outer_dependents(parents)
    own = [
        (
            head and 1 + (head < word),
            head != links[word],
            forms[left[word]],
            forms[right[word]],
            forms[word + 1],
        )
        for word, head in enumerate(parents)
    ]
    return np.concatenate([reading.attributes, reading.attributes[heads], np.array(own, np.int32)], axis=1)[
        1:
    ]


def _outer_dependents(heads: list[int]) -> tuple[list[int], list[int]]:
    """Each word's first dependent if it is on the left, and its last if on the right; else 0."""
    left, right = [0] * len(heads), [0] * len(heads)
    for word, head in enumerate(heads):
        if word > head:
            right[head] = word
        elif not left[head]:
            left[head] = word
    return left, right


def reading_of(derivation: Derivation, templates: Mapping[str, Template]) -> Reading | None:
    steps = derivation.etrees
    links = [0, *(link for link in derivation.links() if link is not None)]
    if not len(links) - 1 == len(derivation.words) == len(steps):
        return None
    tags = word_tags(derivation, templates)
    tag_atoms = [0, *map(atom, tags), 0]
    forms = [0, *(atom(word.lower()) for word in derivation.words)]
    left, right = _outer_dependents(links)
    rows = [(0,) * len(_ATTRIBUTES)] * len(links)
    for step in steps:
        word = step.anchor
        site = step.operation
        if step.parent >= 0:
            node = templates[steps[step.parent].template].nodes[step.address]
            site = f"{site} {node.symbol} {node.tags} {step.address} {word < links[word]}"
        neighbours = tag_atoms[word - 1], tag_atoms[word + 1], forms[left[word]], forms[right[word]]
        rows[word] = (tag_atoms[word], forms[word], atom(site), atom(step.template), *neighbours)
    traces = np.full(len(links), -1, np.int64)
    for tree_set in derivation.tree_sets:
        traces[steps[tree_set.antecedent.etree].anchor] = steps[tree_set.trace.etree].anchor
    return Reading(tags, np.array(links, np.int64), traces, np.array(rows, np.int32))
