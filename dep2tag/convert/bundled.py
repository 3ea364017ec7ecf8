"""The rules of a profile's own pairs, kept in the user's cache so that they are learnt once."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from dep2tag.convert.rule_set import RuleSet, learn_rule_set
from dep2tag.convert.rules_file import read_rules, write_rules
from dep2tag.errors import Dep2tagError
from dep2tag.extract.pairs import bundled_pairs
from dep2tag.progress import Progress
from dep2tag.rules.profile import Profile

_PACKAGE = Path(__file__).parent.parent
_CODE = ("trees", "corpora", "rules", "extract", "convert")
_FILES_KEPT = 8


def bundled_rules(profile: Profile, seed: int, progress: Progress) -> RuleSet:
    """A cache that cannot be read or written only costs time."""
    root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    file = Path(root, "dep2tag", f"{_digest(profile, seed)}.rules")
    with suppress(Dep2tagError):
        return read_rules(file)
    rules = learn_rule_set(bundled_pairs(profile), profile, seed, progress)
    if rules.pairs and file.is_absolute():
        with suppress(Dep2tagError, OSError):
            file.unlink(missing_ok=True)
            write_rules(rules, file)
            for old in sorted(file.parent.glob("*.rules"), key=os.path.getmtime)[:-_FILES_KEPT]:
                old.unlink()
    return rules


def _digest(profile: Profile, seed: int) -> str:
    """Of all that the rules depend on, this package's code included."""
    digest = hashlib.blake2b(
        repr((profile.name, sorted(profile.texts.items()), seed)).encode(), digest_size=16
    )
    code = [file for folder in _CODE for file in sorted((_PACKAGE / folder).rglob("*.py"))]
    dependencies, trees = profile.pair_files
    for file in [*code, *dependencies, *trees]:
        digest.update(hashlib.blake2b(file.read_bytes()).digest())
    return digest.hexdigest()
