"""Reading files as recordings, in seconds, g and deg/s."""
