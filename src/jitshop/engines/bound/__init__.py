"""Lower bounds: proofs that no plan costs less. Importing this package does not load Numba."""
