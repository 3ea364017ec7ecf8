"""Readers and writers, and the alignment of layers."""
