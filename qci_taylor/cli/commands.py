"""The commands. Heavy modules are imported inside them, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

import qci_taylor as qci
from qci_taylor.cli import tables
from qci_taylor.cli.options import (
    Engine,
    Estimate,
    Evolve,
    Format,
    Json,
    Molecule,
    Parts,
    Plot,
    Scheduler,
    Seed,
    Transpile,
    given,
    grouped,
)
from qci_taylor.cli.session import aer_options, load, plotter, workers

_PLOT_STEPS = 12

app = typer.Typer(
    help="Compile a molecule into a quantum circuit for exp(-iHt), and check it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("qci-taylor"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
@grouped
def info(source: Molecule, json: Json = False) -> None:
    """Show what was read, and its classical energies."""
    problem = load(source)
    result = {
        **problem.description,
        "electrons": list(problem.electrons),
        "orbitals": problem.orbitals,
        "determinants": problem.determinants,
        "hf_energy": problem.hf_energy,
        "fci_energy": problem.fci_energy(),
    }
    tables.show(result, json, tables.info)


@app.command()
@grouped
def simulate(
    source: Molecule,
    evolve: Evolve,
    parts: Parts,
    run: Engine,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Run the circuit and compare it with exact evolution."""
    plots, options = plotter(plot), aer_options(run.aer_option)
    evolution = qci.compile_evolution(load(source), **given(evolve, parts))
    with workers(run.scheduler) as where:
        steps = _PLOT_STEPS if plots else None
        result = qci.simulate(
            evolution, engine=run.engine, steps=steps, aer_options=options, **where
        )
    tables.show(result.to_dict(), json, tables.simulation)
    if plots:
        plots.draw_simulation(result, plot)
    if not result.ok:
        raise qci.CheckError(f"the distance {result.distance:.2e} exceeds its bound")


@app.command()
@grouped
def count(
    source: Molecule,
    evolve: Evolve,
    parts: Parts,
    target: Transpile,
    flat: Annotated[bool, typer.Option("--flat", help="Transpile the whole circuit.")] = False,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Count qubits and gates, by transpile."""
    plots = plotter(plot)
    evolution = qci.compile_evolution(load(source), **given(evolve, parts))
    result = qci.count(evolution, flat=flat, **given(target))
    tables.show(result.to_dict(), json, tables.count)
    if plots:
        plots.draw_count(result, plot)


@app.command("compile")
@grouped
def compile_(
    source: Molecule,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The file to write.", metavar="FILE")
    ],
    evolve: Evolve,
    parts: Parts,
    target: Transpile,
    file_format: Format = None,
    measure: Annotated[bool, typer.Option("--measure", help="Measure every qubit.")] = False,
    json: Json = False,
) -> None:
    """Write the circuit as OpenQASM or QPY."""
    evolution = qci.compile_evolution(load(source, output), **given(evolve, parts))
    result = qci.export(evolution, output, file_format, measure=measure, **given(target))
    tables.show(result.to_dict(), json, tables.export)


@app.command()
@grouped
def verify(
    source: Molecule,
    evolve: Evolve,
    parts: Parts,
    samples: Annotated[
        int | None, typer.Option(help="Check this many random determinants.", metavar="N")
    ] = None,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Run the oracle's gates and compare them with the CI matrix."""
    evolution = qci.compile_evolution(load(source), **given(evolve, parts))
    with workers(scheduler) as where:
        result = qci.verify(evolution, samples=samples, seed=seed, **where)
    tables.show(result.to_dict(), json, tables.verification)
    if not result.ok:
        raise qci.CheckError(result.failure)


@app.command()
@grouped
def energy(
    source: Molecule,
    estimate: Estimate,
    parts: Parts,
    run: Engine,
    shots: Annotated[int, typer.Option(help="Outcomes to sample.", metavar="N")] = 200,
    seed: Seed = 0,
    only_count: Annotated[
        bool, typer.Option("--count", help="Count the circuit's gates, and do not run it.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write the circuit, and do not run it.", metavar="FILE"
        ),
    ] = None,
    file_format: Format = None,
    json: Json = False,
) -> None:
    """Estimate the ground-state energy by phase estimation."""
    if file_format is not None and output is None:
        raise qci.InputError("--format applies to a file: name one with --output")
    if only_count and output is not None:
        raise qci.InputError("--count and --output each replace the run: give one of them")
    options = aer_options(run.aer_option)
    estimation = qci.compile_phase_estimation(load(source, output), **given(estimate, parts))
    if only_count:
        tables.show(qci.count(estimation).to_dict(), json, tables.count)
    elif output is not None:
        tables.show(qci.export(estimation, output, file_format).to_dict(), json, tables.export)
    else:
        with workers(run.scheduler) as where:
            result = qci.estimate_energy(
                estimation, shots=shots, seed=seed, engine=run.engine, aer_options=options, **where
            )
        tables.show(result.to_dict(), json, tables.energy)
