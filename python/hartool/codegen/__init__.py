"""Turning models into C sources and firmware projects."""
