"""Labels for files that have no column of them: from intervals, or from names."""
