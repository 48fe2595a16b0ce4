"""From the text of options to what the library takes: problems, executors and progress bars."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from qci_taylor.backends.extras import require
from qci_taylor.backends.files import check_writable
from qci_taylor.cli.options import Molecule, given
from qci_taylor.errors import InputError

if TYPE_CHECKING:
    from qci_taylor.chemistry.problem import Problem

_CONNECT_SECONDS = 10
_PICTURES = (".png", ".svg", ".pdf")


def load(source: Molecule, output: Path | None = None) -> "Problem":
    """The problem. An `output` that could not be written is refused first."""
    if output is not None and os.path.realpath(source.molecule) == str(check_writable(output)):
        raise InputError(f"{output} is the input file: choose another name for the output")
    options = given(source)
    if source.active is not None:
        numbers = re.fullmatch(r"\s*(\d{1,9})\s*,\s*(\d{1,9})\s*", source.active)
        if numbers is None:
            raise InputError(
                f"the active space {source.active!r} is not ELECTRONS,ORBITALS, such as 2,2"
            )
        options["active"] = tuple(map(int, numbers.groups()))
    from qci_taylor.chemistry.load import load_problem

    return load_problem(**options)


def aer_options(settings: list[str] | None) -> dict[str, Any]:
    """KEY=VALUE settings. A value is a number, true or false if it reads as one, or else text."""
    options = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"the Aer option {setting!r} has no value: write KEY=VALUE")
        try:
            options[key] = json.loads(value.lower())
        except ValueError:
            options[key] = value
    return options


def plotter(path: Path | None) -> ModuleType | None:
    """The module that draws, if a picture is wanted and can be written."""
    if path is None:
        return None
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"cannot draw {path}: end its name in {' or '.join(_PICTURES)}")
    check_writable(path)
    require("matplotlib", "plot", "--plot")
    return import_module(".plots", __package__)


@contextmanager
def workers(scheduler: str | None) -> Iterator[dict[str, Any]]:
    """The keywords `executor` and `progress` for the gate engine."""
    from rich.console import Console
    from rich.progress import Progress

    with ExitStack() as stack:
        executor = None
        if scheduler is not None:
            distributed = require("distributed", "cluster", "--scheduler")
            try:
                client = stack.enter_context(
                    distributed.Client(scheduler, timeout=_CONNECT_SECONDS)
                )
                client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"no Dask cluster with workers answers at {scheduler} ({error}): start one, or "
                    "leave out --scheduler"
                ) from None
            executor = client.get_executor(pure=False)
        console = Console(stderr=True)
        bar = Progress(
            console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False
        )
        task = bar.add_task("running gates", visible=False)
        if console.is_terminal:
            stack.enter_context(bar)
        yield {
            "executor": executor,
            "progress": lambda done, total: bar.update(
                task, completed=done, total=total, visible=True
            ),
        }
