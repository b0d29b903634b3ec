"""The last release, run from the project's history as a baseline."""

import io
import subprocess
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from vecore.base.paths import APP_FOLDER

RELEASE = "00dc728"


@contextmanager
def both_versions() -> Iterator[dict[str, Path]]:
    """The folders in which `python -m vecore` runs the release, and this version."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=APP_FOLDER)
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield {RELEASE: Path(folder), "now": APP_FOLDER}
