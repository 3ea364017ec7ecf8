"""Reading `rules.txt`. docs/reference/rule-language.md describes the language."""

import re
from difflib import get_close_matches

from dep2tag.errors import Dep2tagError, unknown
from dep2tag.rules import actions, conditions
from dep2tag.rules.conditions import FLAGS, INDEXED, RELATED, VALUED, Test, TokenTest
from dep2tag.rules.draft import Draft
from dep2tag.rules.mentions import KIND_OF_KEY, LIST, MADE_LABEL, MADE_TAG, Mention
from dep2tag.rules.rule import Action, Rule, Search
from dep2tag.rules.scheme import Scheme

_COMMENT = re.compile(r"(^|\s)#.*")
_CONDITION = re.compile(r"([^!=]+)(!?=)(.+)")
_NAME = re.compile(r"[\w-]+")
_SEARCHES = ("find", "find-last", "unless", "every")


def read_rules(
    files: list[tuple[str, str]], scheme: Scheme, lists: dict[str, list[str]]
) -> tuple[list[Rule], list[Mention]]:
    """The rules, and the values that they name. `files` has names and texts, an extended profile's first."""
    reader = _Reader(scheme, lists)
    for file, text in files:
        reader.read_file(file, text)
    return reader.rules, [mention for rule in reader.rules for mention in reader.mentions[rule]]


def words_in(text: str) -> list[str]:
    """The words of a word list."""
    return [word for line in text.split("\n") for word in _COMMENT.sub("", line).split()]


class _Reader:
    def __init__(self, scheme: Scheme, lists: dict[str, list[str]]) -> None:
        self.scheme = scheme
        self.lists = lists
        self.sets: dict[str, list[Mention]] = {}
        self.rules: list[Rule] = []
        self.mentions: dict[Rule, list[Mention]] = {}
        self.file, self.line = "", 0
        self.own: list[Rule] = []  # those of the file being read
        self.replaced: set[str] = set()
        self.dropped: dict[str, str] = {}  # the file that dropped each name
        self.rule: Rule | None = None
        self.slots: dict[str, int] = {}  # the nodes of the rule being read
        self.deleted: set[str] = set()

    def read_file(self, file: str, text: str) -> None:
        self.file, self.own, self.replaced, self.rule = file, [], set(), None
        for number, line in enumerate(text.split("\n"), 1):
            self.line = number
            try:
                if words := _COMMENT.sub("", line).split():
                    self.read(words)
            except Dep2tagError as error:
                raise Dep2tagError(error.reason, file, self.line) from None
        for rule in self.own:
            if not rule.actions:
                raise Dep2tagError(f"the rule {rule.name} has no action", file, rule.line)

    def read(self, words: list[str]) -> None:
        keyword = words[0]
        if keyword == "rule":
            if len(words) != 2 and (len(words) != 4 or words[2] != "before"):
                raise Dep2tagError(
                    "write `rule NAME`, with no space in the name, or `rule NAME before OTHER`"
                )
            self._start_rule(words[1], "".join(words[3:]))
        elif keyword == "drop":
            if len(words) != 2:
                raise Dep2tagError("write `drop NAME`")
            if self._remove_inherited(words[1]):
                self.dropped[words[1]] = self.file
            elif self.dropped.get(words[1], self.file) == self.file:  # a variant may have dropped it already
                inherited = {rule.name: 0 for rule in self.rules if rule not in self.own}
                raise Dep2tagError(unknown("inherited rule", words[1], inherited))
            self.rule = None
        elif keyword == "set":
            if len(words) < 4 or words[2] != "=":
                raise Dep2tagError("write `set NAME = VALUE VALUE ...`")
            self.sets[words[1]] = self._expanded("|".join(words[3:]))
        elif keyword not in _SEARCHES and keyword not in actions.FORMS:
            raise Dep2tagError(
                unknown("keyword", keyword, ["rule", "set", "drop", *_SEARCHES, *actions.FORMS])
            )
        elif not self.rule:
            raise Dep2tagError(f"`{keyword}` must follow a line `rule NAME`")
        elif not self.slots and not keyword.startswith("find"):
            raise Dep2tagError("a rule must start with `find`")
        elif keyword in _SEARCHES:
            self._read_search(self.rule, keyword, words[1:])
        else:
            self.rule.actions.append(self._read_action(self.rule, words))

    def _start_rule(self, name: str, before: str) -> None:
        """A rule takes the place of the inherited ones with its name. Its namesakes then follow it."""
        rule = Rule(name, self.line)
        if places := self._remove_inherited(name):
            self.replaced.add(name)
        elif name in self.replaced:
            places = [place + 1 for place, other in enumerate(self.rules) if other.name == name][-1:]
        names = [other.name for other in self.rules]
        if before and before not in names:
            raise Dep2tagError(unknown("rule", before, dict.fromkeys(names)))
        self.rules.insert(names.index(before) if before else min(places, default=len(names)), rule)
        self.own.append(rule)
        self.mentions[rule] = []
        self.rule, self.slots, self.deleted = rule, {}, set()

    def _remove_inherited(self, name: str) -> list[int]:
        """Give the places that the rules had."""
        places = [
            place for place, rule in enumerate(self.rules) if rule.name == name and rule not in self.own
        ]
        for place in reversed(places):
            del self.rules[place]
        return places

    def _read_search(self, rule: Rule, keyword: str, words: list[str]) -> None:
        if rule.actions or (rule.groups and keyword != "every"):
            raise Dep2tagError("a rule has its `find` and `unless` lines first, then `every`, then actions")
        search = Search(rule.slots, negated=keyword == "unless", backwards=keyword == "find-last")
        name = "" if search.negated or not words else words.pop(0)
        if not words and search.negated:
            raise Dep2tagError("`unless` needs a condition")
        parsed = [_parse_condition(word) for word in words]
        # The relation with the fewest nodes gives the candidates; RELATED lists those first.
        relations = [entry for key in RELATED for entry in parsed if entry[:2] == (key, True)]
        if relations:
            parsed.remove(relations[0])
            search.related, search.source = RELATED[relations[0][0]], self._slot(relations[0][2])
            rule.needs_landings |= relations[0][0] == "landing-of"
        for condition in parsed:
            self._add_condition(rule, search, *condition)
        if not search.negated:
            self._declare(rule, name)
        (rule.groups if keyword == "every" else rule.searches).append(search)

    def _add_condition(self, rule: Rule, search: Search, key: str, wanted: bool, value: str) -> None:
        first = not rule.searches
        rule.needs_landings |= key in ("crossing", "landing-of")
        rule.starts_at_crossing |= first and wanted and key == "crossing"
        if key in INDEXED or key in ("form", "lemma", "kind") or key.startswith(("feat.", "misc.")):
            token_test = conditions.token_test(key, self._values(key, value), self.scheme)
            tests = rule.index_tests if first and key in INDEXED else search.token_tests
            tests.append(token_test if wanted else _token_negation(token_test))
        else:
            test = self._test(key, value)
            search.tests.append(test if wanted else lambda draft, node, bound: not test(draft, node, bound))

    def _test(self, key: str, value: str) -> Test:
        if key in RELATED:
            return conditions.relation_test(key, self._slot(value))
        if key in FLAGS:
            return conditions.flag_test(key)
        if key == "roleset":
            return conditions.roleset_test(self._values(key, value))
        if key == "input-label":
            return conditions.input_label_test(self._values(key, value))
        if key.startswith("enhanced."):
            return conditions.enhanced_test(self._values(key, value), self._slot(key.partition(".")[2]))
        if key == "role" or key.startswith("role."):
            return conditions.role_test(
                self._values(key, value), self._slot(key[5:]) if key != "role" else None
            )
        keys = [*VALUED, *FLAGS, *RELATED, "feat.NAME", "misc.NAME", "enhanced.NODE"]
        raise Dep2tagError(unknown("condition", key, keys))

    def _read_action(self, rule: Rule, words: list[str]) -> Action:
        name, *rest = actions.operands(words)
        rule.needs_landings |= words[0] == "lift"
        if made := actions.made_by(words):
            kind = MADE_TAG if words[0] in ("retag", "reclass") else MADE_LABEL
            self.mentions[rule].append(Mention(kind, made, rule.name, self.file, self.line))
        if words[0] == "insert":
            insert, new = actions.compile_insert(rest, self._slot), self._declare(rule, name)
            return lambda draft, bound, _: bound.__setitem__(new, insert(draft, bound))
        edit, slot = actions.compile_edit(words[0], rest, self._slot), self._slot(name, many=True)
        if words[0] == "delete":
            self.deleted.add(name)
        if all(group.slot != slot for group in rule.groups):
            return lambda draft, bound, _: edit(draft, bound[slot], bound)

        def edit_each(draft: Draft, bound: list[int], groups: dict[int, list[int]]) -> None:
            for node in groups[slot]:
                if draft.place[node]:
                    edit(draft, node, bound)

        return edit_each

    def _declare(self, rule: Rule, name: str) -> int:
        if not _NAME.fullmatch(name):
            raise Dep2tagError("give the node a name first, as in `find subject label=...`")
        if name in self.slots:
            raise Dep2tagError(f"this rule already has a node named {name}")
        self.slots[name] = rule.slots
        rule.slots += 1
        return self.slots[name]

    def _slot(self, name: str, many: bool = False) -> int:
        if name not in self.slots:
            raise Dep2tagError(f"no earlier line of this rule names a node {name}")
        if name in self.deleted:
            raise Dep2tagError(f"{name} was deleted by an earlier line")
        if not many and any(group.slot == self.slots[name] for group in self.own[-1].groups):
            raise Dep2tagError(f"{name} stands for several nodes, so it can only come first in an action")
        return self.slots[name]

    def _values(self, key: str, text: str) -> list[str]:
        rule, found = self.own[-1], self._expanded(text)
        for each in found:
            if each.kind == LIST:
                self.mentions[rule].append(each._replace(owner=key))
            elif key in KIND_OF_KEY:
                self.mentions[rule].append(each._replace(kind=KIND_OF_KEY[key], owner=rule.name))
        return [each.value for each in found if each.kind != LIST]

    def _expanded(self, text: str) -> list[Mention]:
        """Each value with the line that spells it, and each list that is drawn on."""
        found = []
        for value in text.split("|"):
            here, name = Mention("", value, "", self.file, self.line), value[1:]
            if not value.startswith("@"):
                found.append(here)
            elif name in self.sets:
                found += self.sets[name]
            elif name in self.lists:
                found.append(here._replace(kind=LIST, value=name))
                found += [here._replace(value=word) for word in self.lists[name]]
            else:
                close = get_close_matches(name, [*self.sets, *self.lists], 1)
                hint = f"; did you mean `@{close[0]}`?" if close else ""
                raise Dep2tagError(f"{value} is neither an earlier set nor a file {name}.txt of words{hint}")
        return found


def _parse_condition(word: str) -> tuple[str, bool, str]:
    """The key, whether it must hold or must fail, and the value."""
    found = _CONDITION.fullmatch(word)
    if not found:
        raise Dep2tagError(f"`{word}` is no condition: write KEY=VALUE or KEY!=VALUE, without spaces")
    key, operator, value = found.groups()
    if key not in FLAGS:
        return key, operator == "=", value
    if value not in ("yes", "no"):
        raise Dep2tagError(f"write {key}=yes or {key}=no")
    return key, (operator == "=") == (value == "yes"), value


def _token_negation(test: TokenTest) -> TokenTest:
    return lambda token: not test(token)
