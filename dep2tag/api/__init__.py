"""The public API. `dep2tag/__init__.py` lists it; import it from there."""
