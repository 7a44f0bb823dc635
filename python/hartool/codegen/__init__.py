"""Models to C sources and firmware projects."""
