"""Which variant of a profile suits a text: its pairs are of one language and one tag set."""

from collections.abc import Sequence
from functools import cache

from dep2tag.corpora.treebank import Treebank
from dep2tag.rules.profile import Profile, load_profile
from dep2tag.trees.sentence import Sentence

_SAME_LANGUAGE = (
    1 / 3
)  # of a text's words are in the pairs: about 0.7 for their language, under 0.1 for another
_WORTH_OF_TAGS = 5  # known words; it decides a text of a sentence or two, all of whose tags are known
_SAME_TAGS = 1 / 2


def for_text(profile: Profile, sentences: Sequence[Sentence]) -> Profile:
    variants = profile.settings.variants
    words = [
        token for sentence in sentences for token in sentence.tokens if any(map(str.isalpha, token.form))
    ]
    if profile.variant or not variants.other_words or not words:
        return profile
    forms, tags, letters = _vocabulary(load_profile(variants.other_words).settings.extends)
    known_forms = sum(token.form.casefold() in forms for token in words)
    known_tags = sum(token.xpos in tags and token.form[0].casefold() in letters for token in words)
    bonus = _WORTH_OF_TAGS * (known_tags == len(words))
    if known_forms + bonus < _SAME_LANGUAGE * (len(words) + bonus):
        return profile.as_variant(variants.other_words)
    return profile.as_variant(variants.other_tags) if known_tags < _SAME_TAGS * len(words) else profile


@cache
def _vocabulary(name: str) -> tuple[set[str], set[str], set[str]]:
    """The forms, XPOS and letters of a bundled profile's pairs."""
    sentences = Treebank(load_profile(name).pair_files[0]).sentences()
    tokens = [token for sentence in sentences for token in sentence.tokens]
    forms = {token.form.casefold() for token in tokens}
    return forms, {token.xpos for token in tokens}, set("".join(forms))
