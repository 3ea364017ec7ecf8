"""Give each sentence its tree, where the two layers agree exactly or nearly. `layers.py` is the entrance."""
