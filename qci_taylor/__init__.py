"""qci-taylor."""
