"""The boards with a Cortex-M4 by ST, built with GCC and run in QEMU or Unicorn."""
