"""Build dist/vecore-windows.zip, on any system that has micromamba: `make windows`."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).parent
PROJECT = HERE.parent
ZIP = PROJECT / "dist" / "vecore-windows.zip"
MOST_BYTES = 200e6
# Windows' Extract All stops at paths of 260 letters, and the user's own folders need their share.
LONGEST_PATH = 140
FOR_WINDOWS = "--python-platform", "x86_64-pc-windows-msvc", "--python-version", "3.11"

_PYTHON_FILES = "python.exe", "*.dll", "DLLs/*.pyd", "Library/bin/*.dll", "Lib"
_UNUSED = (
    *("Lib/test", "Lib/idlelib", "Lib/ensurepip", "Lib/lib2to3", "Lib/tkinter", "Lib/turtledemo"),
    *("Lib/venv", "Lib/site-packages", "DLLs/_test*", "DLLs/_tkinter*", "tcl*.dll", "tk*.dll"),
    # Windows 10 has these, and prefers its own.
    *("api-ms-win-*.dll", "vcamp*.dll", "vccorlib*.dll"),
)
_UNUSED_IN_PACKAGES = (
    *("bin", "share", "etc", "**/tests", "**/*.pyi", "**/*.lib", "**/*.pxd", "**/*.pyx"),
    *("pyarrow/include", "pyarrow/src", "pyarrow/*flight*", "pydeck/nbextension"),
    *("plotly/labextension", "plotly/package_data/widgetbundle.js", "plotly/package_data/datasets"),
    *("streamlit/.agents", "matplotlib/mpl-data/sample_data", "**/*.dll.a"),
)


def uv(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *arguments], check=True)


def pins(name: str) -> list[str]:
    lines = (HERE / name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def remove(folder: Path, patterns: tuple[str, ...]) -> None:
    for pattern in patterns:
        for path in sorted(folder.glob(pattern), reverse=True):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def add_python(folder: Path, scratch: Path) -> None:
    if not shutil.which("micromamba"):
        sys.exit("Install micromamba, which fetches Python for Windows from conda-forge.")
    source, python = scratch / "conda", folder / "python"
    command = ["micromamba", "create", "--yes", "--quiet", "--platform", "win-64", "--no-deps"]
    command += ["--override-channels", "-c", "conda-forge", "-p", str(source), *pins("python.txt")]
    subprocess.run(command, check=True, env=os.environ | {"CONDA_OVERRIDE_WIN": "10"})
    (python / "DLLs").mkdir(parents=True)
    for path in (each for pattern in _PYTHON_FILES for each in source.glob(pattern)):
        if path.is_dir():
            shutil.copytree(path, python / path.name, ignore=shutil.ignore_patterns("__pycache__"))
        else:  # Beside python.exe, a library is found with no help from PATH.
            shutil.copy(path, python / "DLLs" if path.suffix == ".pyd" else python)
    remove(python, _UNUSED)
    # With this file, Python ignores the registry, PYTHONPATH and every other Python's packages.
    (python / "python311._pth").write_text(".\nDLLs\nLib\npackages\n", encoding="ascii")
    for record in source.glob("conda-meta/*.json"):
        about = json.loads(record.read_text(encoding="utf-8"))
        if about["name"] == "pip":  # It comes unasked, and was removed.
            continue
        texts = Path(about["extracted_package_dir"], "info", "licenses")
        _add_licence(folder, about["name"], about["version"], about["license"], *texts.rglob("*"))


def add_packages(folder: Path, scratch: Path) -> None:
    packages = folder / "python" / "packages"
    uv("build", "--wheel", "--out-dir", scratch, PROJECT)
    install = "pip", "install", *FOR_WINDOWS, "--no-deps", "--only-binary", ":all:"
    wanted = [*pins("requirements.txt"), *map(str, scratch.glob("*.whl"))]
    uv(*install, "--link-mode", "copy", "--target", packages, *wanted)
    for each in distributions(path=[str(packages)]):
        if each.name == "vecore":
            continue
        names = "license", "licence", "copying", "notice"
        texts: Iterable[Path] = (
            Path(str(x.locate())) for x in each.files or () if x.name.lower().startswith(names)
        )
        about = each.metadata
        kind = about.get_all("License-Expression") or about.get_all("License") or [""]
        kinds = [x for x in about.get_all("Classifier") or () if x.startswith("License")]
        if each.name == "streamlit":  # Its wheel only names the licence, whose text this one has.
            texts = packages.glob("requests-*.dist-info/licenses/LICENSE")
        _add_licence(folder, each.name, each.version, "\n".join([*kind, *kinds]), *texts)
    remove(
        packages, (*_UNUSED_IN_PACKAGES, "*.dist-info/licenses", "*/direct_url.json", "*/RECORD")
    )


def _add_licence(folder: Path, name: str, version: str, kind: str, *texts: Path) -> None:
    files = (x for x in texts if x.is_file() and x.suffix not in (".py", ".pyi"))
    parts = [f"{name} {version}", kind, *(x.read_text("utf-8", "replace") for x in files)]
    (folder / "licences").mkdir(exist_ok=True)
    (folder / "licences" / f"{name}.txt").write_text("\n\n".join(parts), "utf-8", newline="\r\n")


def add_own_files(folder: Path) -> None:
    for path in (*HERE.glob("*.cmd"), HERE / "Read me.txt"):
        (folder / path.name).write_text(path.read_text("ascii"), "ascii", newline="\r\n")
    shutil.copy(PROJECT / "README.md", folder)
    for name in ("docs", "sample_data"):
        shutil.copytree(PROJECT / name, folder / name, ignore=shutil.ignore_patterns("*.py", "__*"))


def pack(folder: Path) -> None:
    """With no folder at its top, since Extract All makes one."""
    files = {x.relative_to(folder).as_posix(): x for x in sorted(folder.rglob("*")) if x.is_file()}
    if len(longest := max(files, key=len)) > LONGEST_PATH:
        sys.exit(f"This path is too long for Windows: {longest}")
    ZIP.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(ZIP, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, path in files.items():
            archive.write(path, name)
    size, unzipped = ZIP.stat().st_size, sum(each.stat().st_size for each in files.values())
    print(f"{ZIP}: {size / 1e6:.0f} MB; unzipped, {unzipped / 1e6:.0f} MB in {len(files):,} files")
    if size > MOST_BYTES:
        sys.exit(f"That is over {MOST_BYTES / 1e6:.0f} MB.")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        whole = Path(temporary, "vecore")
        add_python(whole, Path(temporary))
        add_packages(whole, Path(temporary))
        add_own_files(whole)
        pack(whole)
