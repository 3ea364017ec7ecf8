"""From an OSTAG to context-free rules (Swanson et al. 2013, sections 3 and 4.3)."""
