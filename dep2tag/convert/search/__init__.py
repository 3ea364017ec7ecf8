"""Table 2, step 3: the best combinations of the etrees, by counts or by the ranker."""
