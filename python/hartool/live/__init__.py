"""Taking decisions and samples from running devices, and emulating such devices."""
