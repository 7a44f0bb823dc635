"""Estimators that learn in float and quantise themselves, one folder for each family."""
