"""Flights of satellites, in doubles or in mpmath. Start from `fleet.Fleet`."""
