"""A plain O(n⁶) parser for full TAG: for short sentences, and as the oracle of the fast kernels."""
