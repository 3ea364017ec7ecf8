from itertools import product

from dep2tag.rules.projectivity import is_projective, landing_sites
from dep2tag.trees.sentence import dependents_of, top_down


def all_trees(size):
    for heads in product(range(size + 1), repeat=size):
        if heads.count(0) == 1 and len(top_down(dependents_of(heads))) == size:
            yield heads


def ancestors(heads, node):
    return [] if not node else [heads[node - 1], *ancestors(heads, heads[node - 1])]


def has_no_crossing(heads):
    return all(
        head in ancestors(heads, between)
        for node, head in enumerate(heads, 1)
        for between in range(min(node, head) + 1, max(node, head))
    )


def moved(heads, landings):
    return [landings.get(node, head) for node, head in enumerate(heads, 1)]


def test_every_small_tree_against_the_definition():
    for heads in (heads for size in range(1, 7) for heads in all_trees(size)):
        landings = landing_sites(heads)
        assert is_projective(heads) == has_no_crossing(heads) == (not landings)
        assert has_no_crossing(moved(heads, landings))
        assert all(head and head in ancestors(heads, node) for node, head in landings.items())


def test_loose_nodes_always_end_in_a_projective_tree():
    for heads, loose in product(all_trees(5), [{2}, {3}, {2, 3}, {2, 4}, {1, 2, 3, 4, 5}]):
        result = moved(heads, landing_sites(heads, loose))
        assert result.count(0) == 1 and has_no_crossing(result)


def test_punctuation_in_the_way_moves_instead_of_the_phrase():
    assert landing_sites([3, 4, 4, 0]) == {1: 4}
    assert landing_sites([3, 4, 4, 0], loose={2}) == {2: 3}
