import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.molecules import H2

ROOT = Path(__file__).parent.parent


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_the_main_job_outside_the_checkout(tmp_path, source):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert run(sys.executable, "-m", "venv", "env").returncode == 0
    pip, command = tmp_path / "env/bin/pip", tmp_path / "env/bin/qci-taylor"
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        assert run("git", "clone", ROOT, "clone").returncode == 0
        assert run(pip, "wheel", "--no-deps", "./clone").returncode == 0
        (package,) = tmp_path.glob("*.whl")
    assert run(pip, "install", package).returncode == 0
    assert list(tmp_path.glob("env/lib/*/site-packages/qci_taylor/py.typed"))
    for engine in ("aer", "gates"):
        result = json.loads(run(command, "simulate", H2, "--engine", engine, "--json").stdout)
        assert result["distance"] <= 1e-3
    for option, extra in (
        (["--plot", "a.png"], "plot"),
        (["--backend", "fake_torino"], "hardware"),
    ):
        refused = run(command, "count", H2, *option)
        assert refused.returncode == 2 and f'pip install ".[{extra}]"' in refused.stderr
