"""A slow, plain twin of the gate engine: one basis state at a time, in Python integers."""

import cmath


def run_plain(circuit, state):
    """The basis state and the phase to which a permutation circuit takes `state`."""
    bits = {qubit: state >> k & 1 for k, qubit in enumerate(circuit.qubits)}
    phase = _run(circuit, circuit.qubits, bits)
    return sum(bits[qubit] << k for k, qubit in enumerate(circuit.qubits)), phase


def _run(circuit, wires, bits):
    outer = dict(zip(circuit.qubits, wires, strict=True))
    phase = 1
    for instruction in circuit.data:
        qubits = [outer[qubit] for qubit in instruction.qubits]
        held = [bits[qubit] for qubit in qubits]
        name = instruction.name
        if name in ("x", "cx", "ccx", "rccx"):
            bits[qubits[-1]] ^= all(held[:-1])
            if name == "rccx":
                phase *= {(1, 1, 0): 1j, (1, 1, 1): -1j, (1, 0, 1): -1}.get(tuple(held), 1)
        elif name in ("z", "cz", "ccz", "s", "sdg"):
            phase *= {"s": 1j, "sdg": -1j}.get(name, -1) if all(held) else 1
        elif name in ("rz", "p"):
            phase *= cmath.exp(1j * instruction.params[0] * (held[0] - (name == "rz") / 2))
        else:
            phase *= _run(instruction.operation.definition, qubits, bits)
    return phase
