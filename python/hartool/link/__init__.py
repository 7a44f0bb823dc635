"""This package talks to firmware and sketches, over serial ports and Bluetooth."""
