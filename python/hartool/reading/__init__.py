"""Files to recordings, in seconds, g and deg/s."""
