"""Front ends, which turn recordings into integer samples, and samples into features."""
