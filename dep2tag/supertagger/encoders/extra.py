"""Pretrained encoders need libraries that the plain install lacks."""

from importlib.util import find_spec

from dep2tag.errors import Dep2tagError


def require_extra(wish: str, file: str = "") -> None:
    if not (find_spec("torch") and find_spec("transformers")):
        raise Dep2tagError(f"{wish} needs torch and transformers: pip install 'dep2tag[encoder]'", file)
