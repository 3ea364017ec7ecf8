"""Sizes past which input is refused."""

MAX_WORDS = 5_000
TOO_LONG = f"the sentence has more words than the limit of {MAX_WORDS:,}"
MAX_LINE_CHARACTERS = 2_000_000
MAX_SENTENCE_CHARACTERS = 8_000_000  # all the lines of one sentence, tree or XML element
MAX_NESTING = 10_000
RECURSION_LIMIT = 10 * MAX_NESTING
