"""The 16-bit LaunchPads by TI, built with clang and run in the simulator of mspdebug."""
