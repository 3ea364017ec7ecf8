"""What the API gives back for a sentence."""

from collections.abc import Mapping
from typing import Any

import msgspec

from dep2tag.recursion import deep
from dep2tag.trees import phrase
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.replay import derive
from dep2tag.trees.template import Template
from dep2tag.view import latex, svg, text


class Tree:
    """A phrase-structure tree. `str` gives it in brackets, and it draws itself in Jupyter."""

    def __init__(self, node: phrase.Tree) -> None:
        self._node = node

    @property
    def label(self) -> str:
        return self._node.label

    @property
    def children(self) -> "list[Tree | str]":
        return [child if isinstance(child, str) else Tree(child) for child in self._node.children]

    @property
    def words(self) -> list[str]:
        return self._node.words()

    @deep()
    def to_nltk(self) -> Any:
        """An `nltk.Tree`, with the words unchanged. It needs the `nltk` package."""
        return self._node.to_nltk()

    @deep()
    def to_svg(self) -> str:
        return svg.tree_svg(self._node)

    @deep()
    def to_latex(self) -> str:
        return latex.tree_forest(self._node)

    @deep()
    def to_text(self) -> str:
        return text.tree_text(self._node)

    _repr_svg_ = to_svg

    @deep()
    def __str__(self) -> str:
        return str(self._node)

    def __repr__(self) -> str:
        return f"<Tree {self}>"


class Result:
    """One converted or parsed sentence. In Jupyter it draws each step, from the DS to the derived tree."""

    def __init__(self, derivation: Derivation, templates: Mapping[str, Template]) -> None:
        self._derivation = derivation
        self._templates = templates

    @property
    def words(self) -> list[str]:
        return list(self._derivation.words)

    @property
    def offsets(self) -> list[tuple[int, int]]:
        """Where each word starts and ends in the text, if that was untokenised."""
        return list(self._derivation.offsets)

    @property
    @deep()
    def tree(self) -> Tree:
        """The flattened tree, as in `trees.mrg`."""
        return Tree(self._derived().flattened())

    @property
    @deep()
    def derived_tree(self) -> Tree:
        return Tree(self._derived())

    @property
    def derivation(self) -> dict[str, Any]:
        """The sentence's line of `derivations.jsonl`."""
        return msgspec.json.decode(msgspec.json.encode(self._derivation), type=dict[str, Any])

    @property
    def etrees(self) -> list[str]:
        """The template of each of the derivation's etrees, as in `grammar.tag`."""
        return [self._templates[step.template].text for step in self._derivation.etrees]

    @property
    def confidence(self) -> float | None:
        return self._derivation.confidence

    @deep()
    def to_svg(self) -> str:
        return svg.derivation_svg(self._derivation, self._templates)

    @deep()
    def to_latex(self) -> str:
        return latex.derivation_forest(self._derivation, self._templates)

    @deep()
    def to_text(self) -> str:
        return text.derivation_text(self._derivation, self._templates)

    _repr_svg_ = to_svg

    def __repr__(self) -> str:
        return f"<Result {self.tree}>"

    def _derived(self) -> phrase.Tree:
        return derive(self._derivation.etrees, self._derivation.words, self._templates)
