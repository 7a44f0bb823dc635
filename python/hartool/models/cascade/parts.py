"""The names of a cascade's recognisers, which are also the folders of its export."""

EYEGLASS, WATCH, SECOND = PARTS = ("eyeglass", "watch", "second")
# These read a sensor. The second stage takes their reports, and may run on the host instead.
WORN_PARTS = (EYEGLASS, WATCH)
# Every cascade has these, with or without a watch.
ESSENTIAL_PARTS = (EYEGLASS, SECOND)
# Every part has the same two classes, in this order.
FALL_INDEX, OTHER_INDEX = range(2)
