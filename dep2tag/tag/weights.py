"""The probabilities that the full-TAG parser asks for, and where they come from."""

from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.trees.grammar import NO_ADJUNCTION, Grammar

Weights = GenerativeModel  # adjunctions at a node are made innermost first, then one stop


class Unbounded(GenerativeModel):
    """A model whose spines, if they take one level of adjunction, take any number."""

    def level_of(self, host: str, address: str, level: int = 0) -> int:
        return 0


class OneAdjunction(Unbounded):
    """Joshi and Sarkar's (2003) weights: at most one adjunction a node, as the `adjoin` lines say."""

    def stop(self, host: str, address: str, previous: str | None = None, level: int = 0) -> float:
        listed = (host, address) in self.grammar.adjunctions
        return self.adjoin(host, address, NO_ADJUNCTION) if listed and previous is None else 1.0

    def adjoin(
        self, host: str, address: str, auxiliary: str, previous: str | None = None, level: int = 0
    ) -> float:
        choices = self.grammar.adjunctions.get((host, address), {})
        if previous is not None or not choices.get(auxiliary):
            return 0.0
        return choices[auxiliary] / sum(choices.values())

    def state_after(self, auxiliary: str | None) -> int:
        return 1


def full_tag_weights(source: Grammar | GenerativeModel, smoothing: float = 0.0) -> Weights:
    """A grammar's own weights with every spine open, or a trained model's without its bound on spines."""
    if isinstance(source, GenerativeModel):
        return Unbounded(source.structure, source.vocabulary, source.counts, source.smoothing)
    settings = Settings(adjunction="symbol", spine_adjunctions=1)
    kind = OneAdjunction if source.adjunctions else Unbounded
    return kind.from_grammar(source, settings, smoothing=smoothing)
