"""Comparing models, by cross-validation and by published protocols."""
