"""The probability of a collision, by quadrature in the plane of a simulated encounter."""
