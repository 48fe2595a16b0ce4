"""Draws the pictures of the README and the tutorial. Run `python benchmarks/pictures.py`."""

import re
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory

from common import ATOMS, IMAGES, problem

import qci_taylor as qci

COMMAND = Path(sys.executable).with_name("qci-taylor")


def main() -> None:
    simulate = ["simulate", ATOMS["H4"], "--time", "10", "--method", "qubitization"]
    for name, arguments in (("h4.png", simulate), ("cost.png", ["count", ATOMS["H2O"]])):
        subprocess.run([COMMAND, *arguments, "--plot", IMAGES / name], check=True)
    part = qci.compile_evolution(problem("H2/STO-3G")).parts["W"]
    part.draw("mpl").savefig(IMAGES / "w.png", dpi=60, bbox_inches="tight")
    tutorial = (IMAGES.parent / "tutorial.md").read_text()
    program = "\n".join(re.findall(r"```python\n(.*?)```", tutorial, re.DOTALL))
    with TemporaryDirectory() as folder, chdir(folder):
        subprocess.run([sys.executable, "-c", program], check=True)
        copy("dissociation.png", IMAGES)


if __name__ == "__main__":
    main()
