"""`annotate`: the server and the page on which trees are corrected."""
