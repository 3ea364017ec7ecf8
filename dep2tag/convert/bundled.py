"""The rules of a profile's own pairs, kept in the user's cache so that they are learnt once."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from dep2tag.caches import code_digest, user_cache
from dep2tag.convert.rule_set import RuleSet, learn_rule_set
from dep2tag.convert.rules_file import read_rules, write_rules
from dep2tag.errors import Dep2tagError
from dep2tag.extract.pairs import bundled_pairs
from dep2tag.progress import Progress
from dep2tag.rules.conventions import CONVENTIONS_FILE
from dep2tag.rules.profile import OVERRIDES_FILE, TRACES_FILE, Profile

_FILES_KEPT = 8
_NOT_LEARNT_FROM = OVERRIDES_FILE, CONVENTIONS_FILE, TRACES_FILE


def bundled_rules(profile: Profile, seed: int, progress: Progress, with_ranker: bool = True) -> RuleSet:
    """A cache that cannot be read or written only costs time."""
    file = _cache_file(profile, seed)
    if file and os.path.isfile(file):
        with suppress(Dep2tagError):
            return read_rules(file, with_ranker).with_profile(profile)
    rules = learn_rule_set(bundled_pairs(profile), profile, seed, progress, with_ranker)
    if file and rules.pairs and with_ranker:
        with suppress(Dep2tagError, OSError):
            _remove(file)
            write_rules(rules, file)
            for old in sorted(file.parent.glob("*.rules"), key=os.path.getmtime)[:-_FILES_KEPT]:
                _remove(old)
    return rules


def _remove(entry: Path) -> None:
    with suppress(OSError):
        entry.rmdir() if entry.is_dir() else entry.unlink()


def _cache_file(profile: Profile, seed: int) -> Path | None:
    """It is named for all that the rules depend on, the code included."""
    folder, code = user_cache(), code_digest(__name__)
    if not folder or not code:
        return None
    texts = sorted(text for text in profile.texts.items() if not text[0].endswith(_NOT_LEARNT_FROM))
    digest = hashlib.blake2b(ascii((code, profile.name, texts, seed)).encode(), digest_size=16)
    dependencies, trees = profile.pair_files
    try:
        for file in [*dependencies, *trees]:
            digest.update(hashlib.blake2b(file.read_bytes()).digest())
    except OSError:  # the reader of the pairs names the fault
        return None
    return folder / f"{digest.hexdigest()}.rules"
