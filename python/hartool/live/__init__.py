"""This package takes running devices' decisions and samples, and emulates such devices."""
