"""Readers of XYZ and FCIDUMP files, which refuse what they cannot read for certain."""
