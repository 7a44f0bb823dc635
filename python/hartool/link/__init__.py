"""Talking to firmware."""
