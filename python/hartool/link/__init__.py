"""Talking to firmware and sketches, over serial ports and Bluetooth."""
