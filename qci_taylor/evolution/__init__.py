"""Drivers over a block encoding: the Taylor series, qubitization and phase estimation."""
