"""Consumers of a circuit: simulation, verification, counting, export and hardware."""
