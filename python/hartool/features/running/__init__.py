"""The `running` front end, which keeps sums and signs in place of a window of samples."""
