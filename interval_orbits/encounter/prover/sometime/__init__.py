"""Claims that hold at some instant of a range."""
