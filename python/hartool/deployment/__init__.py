"""What is done with an exported model: verifying it, profiling it and flashing it."""
