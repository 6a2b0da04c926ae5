"""A proximity problem and its result, in words."""
