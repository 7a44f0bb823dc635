"""The formats that hartool knows, a file for each logger or data set."""
