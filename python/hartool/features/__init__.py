"""Front ends: recordings to integer samples, and samples to features."""
