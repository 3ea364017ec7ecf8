"""The MISC column: items of the form `Name=value`, parted by `|`."""

import re
from urllib.parse import quote

_RESERVED = re.compile(r"[|=%\s]")


def misc_value(text: str) -> str:
    """Spell what would end the item as URLs do, so that `urllib.parse.unquote` gives the value back."""
    return text if text.isalnum() else _RESERVED.sub(lambda found: quote(found[0]), text)
