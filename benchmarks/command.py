"""`vecore estimate` on a small table, against importing pandas and `scipy.special`."""

import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.released import both_versions
from benchmarks.timing import best_time

if __name__ == "__main__":
    with both_versions() as versions, TemporaryDirectory() as compiled:
        # As after an install, the modules are compiled once.
        settings = os.environ | {"PYTHONPYCACHEPREFIX": compiled, "PYTHONDONTWRITEBYTECODE": ""}

        def seconds(*arguments: str, **options: object) -> float:
            command = [sys.executable, *arguments]
            run = partial(subprocess.run, command, env=settings, capture_output=True, check=True)
            return best_time(partial(run, **options), 10)

        imports = seconds("-c", "import pandas, scipy.special")
        print(f"the imports: {imports:.2f} s")
        for version, folder in versions.items():
            whole = seconds("-m", "vecore", "estimate", "sample_data/texas_2000.csv", cwd=folder)
            print(f"{version}: {whole:.2f} s, {whole / imports:.2f} times")
