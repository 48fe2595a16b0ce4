"""The molecule: problems, file readers, orbitals, quadrature and the exact reference."""
