"""The second opinion on a model: whether it holds the true motion (sound) or not (unsound)."""
