"""What all learners share: the optimiser, feature hashing, k-best reading, and the container for weights."""
