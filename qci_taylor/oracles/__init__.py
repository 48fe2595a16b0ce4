"""Block encodings of the CI matrix: determinant layouts, colorings, Q^col, Q^val, SELECT(H)."""
