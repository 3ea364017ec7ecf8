"""Values and their operations: sentence, phrase tree, template, grammar, derivation."""

import sys

from dep2tag.limits import RECURSION_LIMIT

sys.setrecursionlimit(max(sys.getrecursionlimit(), RECURSION_LIMIT))
