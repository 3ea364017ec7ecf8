"""Read the lines of RULES that `convert` left in its folder."""

import re
from pathlib import Path

from dep2tag.corpora.folder import MATCHED_RULES, MATCHED_RULES_VERSION, read_lines
from dep2tag.errors import Dep2tagError, require_version
from dep2tag.extract.rule_table import Rule, RuleTable

_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?# dep2tag matched rules (\d{1,9})\s*")


def read_matched_rules(folder: Path) -> RuleTable:
    file = folder / MATCHED_RULES
    lines = read_lines(file)
    if not (header := _HEADER.fullmatch(next(lines, (1, b""))[1])):
        raise Dep2tagError("is not a file of matched rules; run `convert` again", str(file), 1)
    require_version(int(header[1]), MATCHED_RULES_VERSION, "matched rules", str(file))
    rules = []
    for number, line in lines:
        try:
            if line.strip() and not line.startswith(b"#"):
                rules.append(Rule.from_line(line.decode().rstrip("\r\n")))
        except ValueError:
            raise Dep2tagError("is not a rule's line; run `convert` again", str(file), number) from None
    return RuleTable(rules)
