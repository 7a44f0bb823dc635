"""The families of chips that firmware is made for, each a folder behind one interface.

The command line lists the platforms in its help, so their declarations import nothing heavy.
"""
