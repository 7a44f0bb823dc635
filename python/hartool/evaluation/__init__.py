"""Running a model on recordings: its decisions, its scores, its exactness and its cost."""
