"""Training to a budget of flash, RAM and operations."""
