from dep2tag.convert.converter import Request
from dep2tag.convert.jobs import Job
from dep2tag.corpora.reading.sources import Block
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.learning.drafter import Drafter
from tests.workbench.samples import CLAUSES, tree


def flat(adjective, noun, verb):
    return f"(S (NP (A {adjective}) (N {noun})) (V {verb}))"


def test_a_quick_lesson_follows_corrections_and_passes_over_echoes(arguments):
    corpus = Corpus([arguments[0]], [arguments[2]])
    drafter = Drafter(corpus, Job(corpus, arguments[4]).rules(None), {}, 0)

    def draft_after(shape):
        settled = {number: Block(shape(*CLAUSES[number - 1]), "", 0) for number in (3, 4, 9)}
        rules = drafter.catch_up(settled, Request())
        return rules is not None, drafter.draft([10]).drafts[0].tree

    assert draft_after(tree) == (False, tree(*CLAUSES[9]))
    assert draft_after(flat) == (True, flat(*CLAUSES[9]))
