"""The front end for evenly sampled sensors: filters, windows and their features."""
