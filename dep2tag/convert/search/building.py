"""From a combination of etrees to the analysis that they make."""

from dep2tag.convert.search.combinations import Combination
from dep2tag.extract.analysis import Analysis
from dep2tag.extract.frames import Frames
from dep2tag.extract.outlines import BRINGS_LAYER
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import top_down


def analysis_of(combination: Combination, frames: Frames, start: Analysis) -> Analysis:
    """`start`, another analysis of this DS_const, gives the indices and any phrase of several ECs."""
    spines, levels = list(start.spines), list(start.levels)
    for word in reversed(top_down(frames.dependents)):
        if word not in combination.options:
            continue
        outline = combination.options[word].etree.outline
        spine, own = [outline.spine[0]], 0
        for dependent, level, how, _ in combination.moves[word]:
            spine += outline.spine[own + 1 : level + 1]
            own = level
            if how in BRINGS_LAYER and (foot := combination.options[dependent].etree.foot):
                spine.insert(-1, foot.label)
            levels[dependent - 1] = len(spine) - 1
        spines[word - 1] = (*spine, *outline.spine[own + 1 :])
        for dependent, (_, _, content) in zip(frames.fixed(word), outline.fixed, strict=True):
            if isinstance(content, str):  # the slot has the function tags
                spines[dependent - 1] = (*spines[dependent - 1][:-1], content)
            elif not frames.dependents[dependent]:
                spines[dependent - 1] = (EMPTY_TAG, *content[1:])
    indices = {}
    for (position, level), index in start.indices.items():
        top = len(spines[position - 1]) - 1
        indices[position, top if level == len(start.spines[position - 1]) - 1 else min(level, top)] = index
    return Analysis(start.sentence, spines, levels, indices)
