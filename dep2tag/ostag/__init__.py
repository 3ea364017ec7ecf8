"""The parser: reduction to a CFG, kernels, EM and induction."""
