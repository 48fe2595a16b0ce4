"""The paper's Riemann sums: bounds on the orbitals, grids, error bounds and classical sums."""
