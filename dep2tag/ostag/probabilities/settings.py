"""What can be chosen about a generative model, and its limits."""

from dataclasses import dataclass

from dep2tag.errors import Dep2tagError

ADJUNCTION_MODELS = ("symbol", "child", "node")
MAX_PARSE_WORDS = 300
MAX_SPINE_ADJUNCTIONS = 8


@dataclass(frozen=True)
class Settings:
    """`adjunction` is OSTAG1, 2 or 3. `spine_adjunctions` and `insertion` are section 4.2's extensions.

    With `contexts`, a choice of tree also depends on the site's surroundings, and an adjunction on the
    one before it. With `lexicalised`, a template's only `<>` has its own distribution over words.
    """

    adjunction: str = "child"
    spine_adjunctions: int = 0
    insertion: bool = False
    contexts: bool = False
    lexicalised: bool = True

    def __post_init__(self) -> None:
        if self.adjunction not in ADJUNCTION_MODELS:
            raise Dep2tagError(f"the adjunction model must be one of {', '.join(ADJUNCTION_MODELS)}")
        if not 0 <= self.spine_adjunctions <= MAX_SPINE_ADJUNCTIONS:
            raise Dep2tagError(f"the number of spine adjunctions must be from 0 to {MAX_SPINE_ADJUNCTIONS}")
