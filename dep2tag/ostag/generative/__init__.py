"""The probabilistic OSTAG of Swanson et al. (2013): estimation, parsing, EM and prefix probabilities."""
