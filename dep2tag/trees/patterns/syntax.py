"""Reading a pattern, by recursive descent. The grammar is that of `nltk.tgrep`, with conditions added."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dep2tag.trees.patterns.conditions import OPENING, Spelt, read_conditions
from dep2tag.trees.patterns.expressions import (
    All,
    Either,
    Expression,
    Labelled,
    LabelTest,
    Not,
    Position,
    Related,
    Segment,
)
from dep2tag.trees.patterns.relations import RELATIONS, relation_named
from dep2tag.trees.patterns.scanner import PatternError, Scanner
from dep2tag.trees.patterns.scopes import scoped

MAX_DEPTH = 50
MAX_NAMES = 5_000  # once the macros are written out

_NAME = r"[^\][\s;:.,&|<>()$!@%'^=]+"
_LABEL = re.compile(r"=([A-Za-z0-9]+)")
_OPERATOR = re.compile(r"[$%,.<>][%,.<>0-9':-]*")
_RELATION_START = re.compile(r"!?\s*(?:[$%,.<>]|\[(?!\s*[A-Za-z]))")
_POSITION = re.compile(r"N\(((?:\s*[0-9]{1,9}\s*(?:,|(?=\))))*)\s*\)")
_DEFINITION = re.compile(rf"@\s+({_NAME})")
# A macro is read where it is used, since it may use one that is defined later.
_DELIMITED = r"""(?:i@)?(?:"(?>(?:[^"\\\n]|\\.)*)"|/(?>(?:[^/\\\n]|\\.)*)/)"""
_BODY = re.compile(rf"(?>(?:{_DELIMITED}|\#.*|{_NAME}|[^;])*)")


class Reader:
    """`macros` has the place of each macro's body."""

    def __init__(self, text: str) -> None:
        self.scanner = Scanner(text)
        self.spelt: list[Spelt] = []
        self.macros: dict[str, int] = {}
        self.statements: list[str] = []
        self._used: set[str] = set()
        self._open_macros: list[str] = []
        self._depth = self._names = 0

    def read(self) -> Expression:
        scanner, starts = self.scanner, []
        while scanner.skip() < len(scanner.text):
            if definition := scanner.take(_DEFINITION):
                self.macros[definition[1]] = scanner.place
            elif not scanner.sees(";"):
                starts.append(scanner.place)
            scanner.glued(_BODY)
            scanner.glued(";")
        if not starts:
            raise scanner.expected("a node, such as NP")
        patterns = [scoped(self._statement(start)) for start in starts]
        in_use = list(dict.fromkeys(self.statements)), list(self.spelt)
        for name in self.macros:
            if name not in self._used:
                self._macro(name, 0)  # for its faults
        self.statements, self.spelt = in_use
        return _one_of(patterns)

    def _statement(self, start: int) -> Expression:
        scanner = self.scanner
        scanner.place = start
        parts = [self._expression()]
        while scanner.take(":"):
            if not (label := scanner.take(_LABEL)):
                raise scanner.expected("a label such as =x after `:`; a name with a colon needs quotes")
            parts.append(Segment(All([Labelled(label[1], label.start()), self._relations()])))
        if not scanner.sees(r";|\Z"):
            raise scanner.expected("a relation such as `<`, or the pattern's end")
        self.statements.append(scanner.text[start : scanner.place])
        return All(parts)

    def _expression(self) -> Expression:
        return All([self._node(), self._relations()])

    def _relations(self) -> Expression:
        if not self.scanner.sees(_RELATION_START):
            return All([])
        return _one_of(self._separated(self._conjunction, lambda: self.scanner.take(r"\|")))

    def _conjunction(self) -> Expression:
        scanner = self.scanner
        return All(
            self._separated(self._relation, lambda: scanner.take("&") or scanner.sees(_RELATION_START))
        )

    def _separated(self, read: Callable[[], Expression], goes_on: Callable[[], object]) -> list[Expression]:
        parts = [read()]
        while goes_on():
            parts.append(read())
        return parts

    def _relation(self) -> Expression:
        scanner = self.scanner
        is_negated = scanner.take("!")
        if scanner.take(r"\["):
            if not scanner.sees(_RELATION_START):
                raise scanner.expected("a relation such as `<`")
            with self._nested("]"):
                part = self._relations()
        elif operator := scanner.take(_OPERATOR):
            if not (relation := relation_named(operator[0])):
                reason = f"no relation `{operator[0][:20]}`; use <N, >N or one of  {' '.join(RELATIONS)}"
                raise PatternError(reason, operator.start())
            part = Related(relation, self._node())
        else:
            raise scanner.expected("a relation such as `<`")
        return Not(part) if is_negated else part

    def _node(self) -> Expression:
        """Names with `|` between them. Conditions hold of the names before them, and a label of all."""
        scanner = self.scanner
        scanner.take("'")  # TGrep2's mark of the node to print
        is_negated = scanner.take("!")
        groups: list[Expression] = []
        names: list[Expression] = []
        labels: list[Expression] = []
        while not (names or groups) or self._takes_bar():
            names.append(self._name())
            labels += self._given_label()
            while scanner.take(OPENING):
                groups += [
                    All([_one_of(names) if names else groups.pop(), read_conditions(scanner, self.spelt)])
                ]
                names = []
                labels += self._given_label()
        node = _one_of(groups + names)
        return All([Not(node) if is_negated else node, *labels])

    def _takes_bar(self) -> bool:
        """Take a `|` between names, but leave one between relations."""
        scanner, start = self.scanner, self.scanner.place
        if scanner.take(r"\|") and not scanner.sees(_RELATION_START):
            return True
        scanner.place = start
        return False

    def _given_label(self) -> list[Expression]:
        label = self.scanner.glued(_LABEL)
        return [Labelled(label[1], label.start(), gives=True)] if label else []

    def _name(self) -> Expression:
        scanner = self.scanner
        place = scanner.skip()
        self._names += 1
        if self._names > MAX_NAMES:
            raise PatternError(
                f"with its macros written out, the pattern has over {MAX_NAMES:,} names", place
            )
        if scanner.glued(r"\("):
            with self._nested(")"):
                return self._expression()
        if scanner.sees(OPENING):
            return All([])
        if label := scanner.glued(_LABEL):
            return Labelled(label[1], place)
        if macro := scanner.glued(f"@({_NAME})"):
            return self._macro(macro[1], place)
        if position := scanner.glued(_POSITION):
            return Position([int(number) for number in re.findall("[0-9]+", position[1])])
        if test := scanner.text_test():
            return LabelTest(lambda label: test(label.name.rstrip(" ")))
        if not (name := scanner.glued(_NAME)):
            raise scanner.expected('a node, such as NP, /^NP/, "," or *')
        wanted = name[0]
        return All([]) if wanted in ("*", "__") else LabelTest(lambda label: label.name.rstrip(" ") == wanted)

    def _macro(self, name: str, place: int) -> Expression:
        if name not in self.macros:
            raise PatternError(f"no macro @{name}; define it as in `@ {name} /^NP/;`", place)
        if name in self._open_macros:
            raise PatternError(f"the macro @{name} uses itself", place)
        scanner, after = self.scanner, self.scanner.place
        self._open_macros.append(name)
        with self._nested(""):
            body = self._statement(self.macros[name])
        self._used.add(name)
        self._open_macros.pop()
        scanner.place = after
        return body

    @contextmanager
    def _nested(self, closing: str) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise PatternError(f"brackets and macros nest more than {MAX_DEPTH} deep", self.scanner.place)
        yield
        if closing and not self.scanner.take(re.escape(closing)):
            raise self.scanner.expected(f"a relation or `{closing}`")
        self._depth -= 1


def _one_of(parts: list[Expression]) -> Expression:
    if len(parts) == 1:
        return parts[0]
    tests = [part.test for part in parts if isinstance(part, LabelTest)]
    if len(tests) == len(parts):
        return LabelTest(lambda label: any(test(label) for test in tests))
    return Either(parts)
