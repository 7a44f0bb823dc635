"""`train`: from recordings to rows of features, and from those to a model that fits a budget."""
