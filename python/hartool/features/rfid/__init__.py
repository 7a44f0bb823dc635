"""The front end for a batteryless tag, whose observations come when an antenna powers it."""
