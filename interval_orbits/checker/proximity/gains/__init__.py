"""The gains of regulators, enclosed."""
