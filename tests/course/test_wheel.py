import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder
from notebook_cells import NAMES


def test_the_wheel_carries_the_course_and_works_outside_the_checkout(tmp_path, pytestconfig):
    root, installed = pytestconfig.rootpath, tmp_path / "installed"
    (wheel,) = WheelBuilder(str(root)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(installed)
    for source in (root / "mcbook").rglob("*.*"):
        assert source.suffix == ".pyc" or (installed / source.relative_to(root)).exists()
    # A chapter that only the unpacked wheel has shows which copy of mcbook ran.
    (installed / "mcbook" / "notebooks" / "99_extra.ipynb").write_text("{}")
    environment = os.environ | {"PYTHONPATH": str(installed)}
    command = [sys.executable, "-m", "mcbook", "init", "work"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert sorted(p.stem for p in (tmp_path / "work").glob("*.ipynb")) == [*NAMES, "99_extra"]
