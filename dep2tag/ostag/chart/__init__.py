"""Charts over the reduced rules: the best derivations, expected counts and prefix probabilities."""
