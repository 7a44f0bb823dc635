"""A memory of how long activities last, which any model can have after its own layers."""
