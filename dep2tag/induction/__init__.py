"""Induce a TSG or a TAG from bracketed trees (Swanson et al. 2013; Yamangil and Shieber 2013)."""
