"""The probabilistic OSTAG of Swanson et al. (2013): the reduction to a CFG, the chart, and EM."""
