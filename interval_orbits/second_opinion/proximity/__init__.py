"""The second opinion on proximity operations."""
