"""What alignment knows of a sentence or a tree: its words and their tags."""

from collections.abc import Callable
from itertools import islice
from sys import intern

from msgspec import Struct

from dep2tag.corpora.brackets import penn
from dep2tag.corpora.reading.folding import folded, letters_of
from dep2tag.corpora.reading.sources import Block
from dep2tag.trees.sentence import Sentence

_ENOUGH_TO_TELL = 3


class Piece(Struct, gc=False):
    """The words from `start` to before `end`, with the letters that they are written with."""

    start: int
    end: int
    letters: str


class Text(Struct, gc=False):
    """`name` is the id that the file states. `multiwords` are CoNLL-U's ranges."""

    words: list[str]
    tags: list[str]
    letters: str
    name: str = ""
    file: str = ""
    line: int = 0
    multiwords: tuple[Piece, ...] = ()

    def pieces(self, as_written: bool = False) -> list[Piece]:
        """The words that have letters. `as_written` puts each multiword token in its words' place."""
        tokens = {piece.start: piece for piece in self.multiwords} if as_written else {}
        pieces, place = [], 0
        while place < len(self.words):
            piece = tokens.get(place) or Piece(place, place + 1, letters_of(self.words[place]))
            if piece.letters:
                pieces.append(piece)
            place = piece.end
        return pieces

    @property
    def folded(self) -> str:
        return "".join(map(folded, self.words))

    @property
    def written_letters(self) -> str:
        return "".join([piece.letters for piece in self.pieces(True)]) if self.multiwords else self.letters


def text_of(words: list[str], tags: list[str], name: str = "", file: str = "", line: int = 0) -> Text:
    letters = "".join(map(letters_of, words))
    return Text([*map(intern, words)], [*map(intern, tags)], letters, name, file, line)


def text_of_tree(block: Block) -> Text:
    """Punctuation that stood without a tag has the tag ""."""
    leaves = penn.tagged_words(block.text)
    tags = [
        "" if block.has_untagged and tag == word and not letters_of(word) else tag for tag, word in leaves
    ]
    return text_of([word for _, word in leaves], tags, block.name, block.file, block.line)


def text_of_sentence(sentence: Sentence) -> Text:
    tokens = [token for token in sentence.tokens if not token.empty]
    text = text_of(sentence.words, [token.tag for token in tokens], sentence.id, sentence.file, sentence.line)
    if sentence.extra_rows:
        places = {str(token.id): place for place, token in enumerate(tokens)}
        rows = (row.split("\t") for _, row in sentence.extra_rows)
        ranges = ((*row[0].partition("-")[::2], row[1]) for row in rows)
        text.multiwords = tuple(
            Piece(places[first], places[last] + 1, letters_of(form))
            for first, last, form in ranges
            if first in places and places.get(last, -1) > places[first]
        )
    return text


def joined_text(texts: list[Text]) -> Text:
    if len(texts) == 1:
        return texts[0]
    words, tags = (
        [word for text in texts for word in text.words],
        [tag for text in texts for tag in text.tags],
    )
    return Text(words, tags, "".join([text.letters for text in texts]), "", texts[0].file, texts[0].line)


def has_marks(text: Text) -> bool:
    return any(map(letters_of, text.words)) and not all(map(letters_of, text.words))


def has_capitals(text: Text) -> bool:
    return any(word != word.lower() and letters_of(word) for word in text.words)


def one_lacks(sentences: list[Text], trees: list[Text], has: Callable[[Text], bool]) -> bool:
    """Whether a few texts of one layer have it, and none of the other."""
    counts = (len([*islice(filter(has, layer), _ENOUGH_TO_TELL)]) for layer in (sentences, trees))
    return sorted(counts) == [0, _ENOUGH_TO_TELL]
