"""From pairs of DS_const and PS to etrees and conversion rules."""
