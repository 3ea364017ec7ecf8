import pytest

import dep2tag
from tests.convert.samples import conll, write_pairs

PLAIN, WRAPPED = "(NP (A <>) @NP*)", "(NP (AP (A <>)) @NP*)"
FRAME = "[<A>] q> N"


def clause(adjective, noun, tag="A"):
    return f"{adjective}/{tag}/2/q {noun}/N/3/x sleep/V/0/r"


@pytest.fixture(scope="package")
def convert(tmp_path_factory):
    """Convert two sentences by three pairs, in which an adjective is twice bare and once a phrase."""
    home = tmp_path_factory.mktemp("explained")
    pairs = [
        (clause(adjective, noun), f"(S (NP {phrase.format(adjective)} (N {noun})) (VP (V sleep)))")
        for adjective, noun, phrase in [
            ("big", "cats", "(A {})"),
            ("old", "dogs", "(A {})"),
            ("shy", "hens", "(AP (A {}))"),
        ]
    ]
    rules = dep2tag.extract_rules(*write_pairs(home, "train", pairs))
    (home / "dev.conll").write_text(conll(clause("wise", "owls"), clause("three", "ants", "Q")))

    def convert(name, override="", method="rules", **options):
        (home / "overrides.txt").write_text(f"# mine\n{override}\n")
        dep2tag.convert_treebank(
            home / "dev.conll", home / name, rules=rules, method=method, jobs=1,
            overrides=home / "overrides.txt", **options,
        )  # fmt: skip
        return home / name

    return convert
