"""Joshi and Sarkar (2003): consistency checks, and a plain O(n⁶) parser for full TAG."""
