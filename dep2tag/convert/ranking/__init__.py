"""The models that choose among the trees that fit a DS."""
