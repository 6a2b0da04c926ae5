"""Look for one execution that breaks a claim, misses a goal or stops."""
