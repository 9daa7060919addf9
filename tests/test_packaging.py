import os
import subprocess
import sys
import zipfile
from pathlib import Path

from support import ROOT


def test_a_wheel_carries_the_standard_library(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall("site")
    Path("user.cka").write_text('import "std:star"  theorem t: a = a')
    script = "import cka; print(cka.__file__); assert cka.check('user.cka')"
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    run = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
    )
    assert run.stdout.startswith(str(tmp_path / "site"))
    assert "Classifier: Typing :: Typed" in next(Path("site").glob("*.dist-info/METADATA")).read_text("utf-8")
