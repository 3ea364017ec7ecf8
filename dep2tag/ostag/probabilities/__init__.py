"""The model's events, their counts, and the probabilities that follow from them."""
