"""Fixed-point stages that any model can use, and what a stage must be able to do."""
