"""Nested dichotomies: a binary classifier at each inner node of a tree of classes."""
