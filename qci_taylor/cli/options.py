"""The options, declared once and shared among the commands."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer


def _option(panel: str, text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


_molecule = functools.partial(_option, "Molecule")
_circuit = functools.partial(_option, "Circuit")
_target = functools.partial(_option, "Hardware")
_running = functools.partial(_option, "Running")
_output = functools.partial(_option, "Output")

Json = Annotated[bool, _output("Print one JSON object.", None, "--json")]
Plot = Annotated[Path | None, _output("Draw a picture: PNG, SVG or PDF.", "FILE")]
Format = Annotated[
    str | None, _output("qasm3 (default), qasm2, or qpy (default for *.qpy).", "NAME", "--format")
]
Seed = Annotated[int, _running("Seed of the samples. Default 0.", "N")]
Scheduler = Annotated[str | None, _running("Run the gate engine on this Dask cluster.", "ADDRESS")]


@dataclass
class Molecule:
    """What to read. None leaves an option to the file, or else to its default."""

    molecule: Annotated[
        str, typer.Argument(help='An XYZ or FCIDUMP file, or atoms: "H 0 0 0; H 0 0 0.7414".')
    ]
    basis: Annotated[str | None, _molecule("Basis set. Default sto-3g.", "NAME")] = None
    charge: Annotated[int | None, _molecule("Total charge. Default 0.", "N")] = None
    spin: Annotated[int | None, _molecule("2S. Default the lowest possible.", "N")] = None
    unit: Annotated[str | None, _molecule("angstrom (default) or bohr.", "NAME")] = None
    active: Annotated[str | None, _molecule("Active space. Default all.", "ELECTRONS,ORBITALS")] = (
        None
    )
    orbitals: Annotated[str | None, _molecule("canonical (default) or lowdin.", "KIND")] = None
    frame: Annotated[int | None, _molecule("Frame of an XYZ file, from 1.", "N")] = None


@dataclass
class Parts:
    """How to build the circuit. None leaves an option to the library's default."""

    oracle: Annotated[str | None, _circuit("compact (default) or paper.", "NAME")] = None
    integrals: Annotated[str | None, _circuit("table (default) or on-the-fly.", "KIND")] = None
    values: Annotated[str | None, _circuit("auto (default), rotation or comparator.", "KIND")] = (
        None
    )
    series: Annotated[str | None, _circuit("counter (default) or registers.", "NAME")] = None
    max_qubits: Annotated[int | None, _circuit("Spend up to N qubits to save gates.", "N")] = None
    grid_bits: Annotated[int | None, _circuit("On the fly, take 2^G points an axis.", "G")] = None
    initial: Annotated[
        str | None, _circuit("hf (default), none, or up/down orbitals from 0: 0,1/0,2.", "STATE")
    ] = None


@dataclass
class Evolve:
    """What the evolution is to do."""

    time: Annotated[float | None, _circuit("Time in atomic units. Default 1.", "T")] = None
    error: Annotated[float | None, _circuit("Error in the state. Default 1e-3.", "E")] = None
    method: Annotated[str | None, _circuit("taylor (default) or qubitization.", "NAME")] = None
    projection: Annotated[
        str | None, _circuit("P is coherent (default), or measured after each segment.", "FORM")
    ] = None


@dataclass
class Estimate:
    """What phase estimation is to do."""

    error: Annotated[float | None, _circuit("Error in hartree. Default 1.6e-3.", "E")] = None
    method: Annotated[str | None, _circuit("qubitization (default) or taylor.", "NAME")] = None


@dataclass
class Transpile:
    """What to transpile for."""

    backend: Annotated[str | None, _target("A fake device, such as fake_torino.", "NAME")] = None
    basis_gates: Annotated[str | None, _target("Gates, such as cz,rz,sx,x.", "NAMES")] = None
    optimization_level: Annotated[
        int | None, _target("0 (default; 1 for a device) to 3. Above 1, angles change.", "N")
    ] = None


@dataclass
class Engine:
    """What runs the gates."""

    engine: Annotated[str, _running("auto (default), aer or gates.", "NAME")] = "auto"
    aer_option: Annotated[
        list[str] | None, _running("For Aer, such as device=GPU. May be repeated.", "KEY=VALUE")
    ] = None
    scheduler: Scheduler = None


def given(*groups: Any) -> dict[str, Any]:
    """The options of the groups that the user gave, as keywords."""
    return {
        key: value for group in groups for key, value in vars(group).items() if value is not None
    }


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass that a command takes, as options of their own."""
    parameters = inspect.signature(command).parameters
    groups = {name: p.annotation for name, p in parameters.items() if is_dataclass(p.annotation)}
    spread = [
        inner.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, outer in parameters.items()
        for inner in (
            inspect.signature(outer.annotation).parameters.values() if name in groups else [outer]
        )
    ]

    def run(**options: Any) -> None:
        for name, group in groups.items():
            options[name] = group(
                **{field.name: options.pop(field.name) for field in fields(group)}
            )  # type: ignore[operator]
        command(**options)

    run.__doc__, run.__name__ = command.__doc__, command.__name__
    run.__signature__ = inspect.Signature(spread)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    return run
