"""Learnt coindexation: the word that heads an EC's antecedent."""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from dep2tag.convert.ranking.attachment import candidates, group_starts
from dep2tag.convert.ranking.empty_categories import from_tree_alone
from dep2tag.convert.ranking.encoding import Forest
from dep2tag.convert.ranking.features import Templates
from dep2tag.convert.ranking.gaps import LEARNT_EC
from dep2tag.convert.ranking.inheriting import Parent
from dep2tag.convert.ranking.network import Network
from dep2tag.convert.ranking.training import Size, Trainer
from dep2tag.extract.analysis import Analysis
from dep2tag.extract.indices import antecedents_of
from dep2tag.learning.softmax import Choices, best_in_groups
from dep2tag.trees.sentence import Change, Sentence

_TEMPLATES = """
#2, #3, #4, #2 form, #3 form, #4 form label, #5 form, #6 #2, #2 form label 1/link, #3 head.link
#3 head.lemma, #2 form 1/lemma, #2 form 1/tag, #2 form head.link, #2 form head.left_links, #3 grand.lemma
#2 1/hint, #2 1/role, form, label, side, head|grand.link|lemma|left_links|feats
1/link|lemma|tag|form|size|hint, 1/head.link|lemma|frame, 1/first.form|tag, 1/left*|right*.link
1/side 1/rank 1/beyond, 1/first.tag form
"""


@dataclass
class AntecedentModel:
    """Chooses among the nodes near an EC. Choosing the EC's own head means that it has no antecedent."""

    network: Network

    def coindex(self, forest: Forest, sentences: list[Sentence]) -> list[Sentence]:
        tokens = [token for sentence in sentences for token in sentence.tokens]
        traces = []
        for start, sentence in zip(forest.starts.tolist(), sentences, strict=False):
            learnt = {change.node for change in sentence.changes if change.rule == LEARNT_EC}
            numbered = enumerate(sentence.tokens, start)
            traces += [node for node, token in numbered if token.id in learnt and not token.antecedent]
        pairs = _options(forest, traces)
        best, _ = best_in_groups(self.network.scores(forest, pairs)[:, 0], group_starts(pairs))
        for trace, antecedent in pairs[best, :2].tolist():
            if antecedent != forest.heads[trace]:
                number = int(np.searchsorted(forest.starts, trace, "right")) - 1
                changed = tokens[trace] = replace(tokens[trace], antecedent=tokens[antecedent].id)
                sentences[number].tokens[trace - forest.starts[number]] = changed
                sentences[number].changes.append(
                    Change(LEARNT_EC, "coindex", changed.id, None, changed.antecedent)
                )
        return sentences


def _options(forest: Forest, traces: list[int]) -> np.ndarray:
    pairs = candidates(forest, np.array(traces, np.int64))
    return pairs[pairs[:, 1] < len(forest.heads)]


def learn_antecedents(
    forest: Forest,
    analyses: list[Analysis],
    settled: list[dict[int, int]],
    trainer: Trainer,
    old: AntecedentModel | None,
) -> AntecedentModel | None:
    """`settled` has the ids of each pair's traces that come with their antecedents."""
    gold = {}
    for start, analysis, traces in zip(forest.starts.tolist(), analyses, settled, strict=False):
        learnt = from_tree_alone(analysis.sentence) - traces.keys()
        antecedents = antecedents_of(analysis)
        for position, token in enumerate(analysis.sentence.tokens, 1):
            if token.id in learnt:
                gold[start + position - 1] = start + antecedents.get(position, token.head) - 1
    pairs = _options(forest, list(gold))
    correct = np.array([gold[trace] for trace in pairs[:, 0].tolist()], np.int64) == pairs[:, 1]
    if not (correct & (pairs[:, 1] != forest.heads[pairs[:, 0]])).any():
        return None
    reachable = np.isin(pairs[:, 0], pairs[correct, 0])
    task = Choices(group_starts(pairs[reachable]), correct[reachable])
    size = Size("antecedents", 32, 30_000)
    parent = Parent(old.network) if old else None
    return AntecedentModel(trainer.train(Templates(_TEMPLATES), forest, pairs[reachable], task, size, parent))
