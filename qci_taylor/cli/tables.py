"""Results as readable tables, or as JSON. Cells are plain text and are never cut short."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

Result = Mapping[str, Any]
_COSTS = {
    "cx": "CX",
    "toffoli": "Toffoli",
    "toffoli_measured": "if undoing is free",
    "rotations": "rotations",
}
_ENERGIES = ("hf_energy", "fci_energy", "energy")


def show(result: Result, as_json: bool, layout: Callable[[Result], Iterator[Table]]) -> None:
    """Print a command's result on standard output."""
    if as_json:
        print(json.dumps(result, indent=2, allow_nan=False))
        return
    console = Console(highlight=False)
    for k, table in enumerate(layout(result)):
        # Text wraps to a terminal; a row of numbers, or any line in a file, stays whole.
        wraps = console.is_terminal and not table.show_header
        options = console.options if wraps else console.options.update_width(10_000)
        console.line(k > 0)
        for segments in console.render_lines(table, options, pad=False):
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            console.print(line, soft_wrap=True)


def info(result: Result) -> Iterator[Table]:
    """The tables of `info`."""
    facts = {key: value for key, value in result.items() if value is not None or key in _ENERGIES}
    if "atoms" in facts:
        facts["atoms"] = "; ".join(
            " ".join(map(str, (element, *position))) for element, position in facts["atoms"]
        )
    yield _facts(facts)


def simulation(result: Result) -> Iterator[Table]:
    """The tables of `simulate`."""
    yield _circuit(result)
    most = "at most " if result["distance_is_bound"] else ""
    facts = {
        "engine": result["engine"]
        + (f", exhaustive: {result['inputs']:,} inputs" if result["inputs"] else ""),
        "distance from exact": f"{most}{result['distance']:.3g}",
        "leak into ancillas": f"{most}{result['leak']:.3g}",
        "autocorrelation": _complex(result["autocorrelation"]),
        "exact": _complex(result["exact_autocorrelation"]),
    }
    if result["hamiltonian_error"] is not None:
        facts["exact means"] = (
            f"under the discretised Hamiltonian, which is within {result['hamiltonian_error']:.3g} "
            "hartree of the true one"
        )
    yield _facts(facts)
    rows = [
        [row["determinant"], _complex(row["amplitude"]), _complex(row["exact"])]
        for row in result["leading"]
    ]
    yield _grid(["up/down", "amplitude", "exact"], rows)


def count(result: Result) -> Iterator[Table]:
    """The tables of `count`."""
    yield _circuit(result)
    plain = result["cx"] == sum(cost["cx"] for cost in result["parts"].values())
    yield _costs("whole circuit", {**result["parts"], "total" if plain else "optimized": result})
    yield _costs("one use of", {"a query": result["per_query"], **result["operators"]})
    yield _facts(
        {"T": result["t_count"], "": result["t_pricing"], "depth at most": result["depth_bound"]}
    )
    for details in filter(None, (result["parameters"], result["transpiled"])):
        yield _facts(details)


def export(result: Result) -> Iterator[Table]:
    """The tables of `compile`."""
    yield _circuit(result)
    registers = {f"register {name}": _runs(qubits) for name, qubits in result["registers"].items()}
    decoding = {key: value for key, value in result["decoding"].items() if value is not None}
    yield _facts({"wrote": f"{result['path']} ({result['format']})", **registers, **decoding})
    if result["transpiled"]:
        yield _facts(result["transpiled"])


def verification(result: Result) -> Iterator[Table]:
    """The tables of `verify`."""
    yield _circuit(result)
    checked = "exhaustive" if result["exhaustive"] else "sampled"
    checked += f": {result['determinants']:,} determinants"
    if result["grid_points"]:
        checked += f" at {result['grid_points']} grid points"
    facts = {key: result[key] for key in ("inputs", "reference", "matrix_error", "tolerance")}
    yield _facts({"result": result["failure"] or "ok", "checked": checked, **facts})


def energy(result: Result) -> Iterator[Table]:
    """The tables of `energy`."""
    yield _circuit(result)
    keys = "engine shots total_queries energy uncertainty confidence peak_weight fci_energy"
    yield _facts({key: result[key] for key in keys.split()})


def _circuit(result: Result) -> Table:
    parts = ("method", "series", "oracle", "integrals", "values", "orbital_kind")
    names = ("", " series", " oracle", " integrals", " values", " orbitals")
    made = ", ".join(
        result[key] + name for key, name in zip(parts, names, strict=True) if result[key]
    )
    keys = "qubits system_qubits one_norm segments order phase_bits queries time error error_bound"
    facts = {key: result[key] for key in keys.split() if result.get(key) is not None}
    budget = {f"  {key}": value for key, value in result.get("budget", {}).items() if value}
    return _facts({"circuit": made, **facts, **budget})


def _facts(facts: Result) -> Table:
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for key, value in facts.items():
        if key in _ENERGIES:
            value = "too large to compute" if value is None else f"{value:.10f} hartree"
        table.add_row(Text(key.replace("_", " ")), Text(_text(value)))
    return table


def _costs(title: str, costs: Mapping[str, Result]) -> Table:
    rows = [[name, *(_text(cost[key]) for key in _COSTS)] for name, cost in costs.items()]
    return _grid([title, *_COSTS.values()], rows)


def _grid(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k, title in enumerate(header):
        table.add_column(title, justify="right" if k else "left")
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    text = "unknown" if value is None else str(value)
    return "".join(c if c.isprintable() else "?" for c in text)


def _complex(pair: Sequence[float]) -> str:
    return f"{pair[0]:+.10f} {pair[1]:+.10f}i"


def _runs(qubits: list[int]) -> str:
    consecutive = len(qubits) > 2 and qubits == [*range(qubits[0], qubits[-1] + 1)]
    return f"{qubits[0]} to {qubits[-1]}" if consecutive else ", ".join(map(str, qubits))
