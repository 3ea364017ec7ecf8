"""Latent substates of the templates' nodes, learnt by EM with splitting and merging (Petrov et al. 2006)."""
