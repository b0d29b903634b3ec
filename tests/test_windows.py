"""What is cheap to check of the Windows zip. `make wine` tries the zip itself."""

import re
import tomllib
from importlib.metadata import requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from vecore.cli.own_folder import VARIABLE
from windows.build import HERE, PROJECT, pins

PINNED = dict(each.split("==") for each in pins("requirements.txt"))
WINDOWS = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "extra": ""}
WINDOWS |= {"python_version": "3.11", "python_full_version": "3.11.16", "platform_machine": "AMD64"}
OURS = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]


def test_the_pins_meet_every_dependency():
    for each in map(Requirement, OURS["dependencies"]):
        pinned = PINNED.get(canonicalize_name(each.name))
        assert pinned and pinned in each.specifier, f"{each}: run make windows-pins"  # noqa: PT018
    (python,) = re.findall(r"^python=(.*)", "\n".join(pins("python.txt")), re.MULTILINE)
    assert python in Requirement(f"python{OURS['requires-python']}").specifier


def test_what_streamlit_needs_on_windows_is_pinned():
    needed = map(Requirement, requires("streamlit"))
    names = {
        canonicalize_name(x.name) for x in needed if not x.marker or x.marker.evaluate(WINDOWS)
    }
    assert names <= set(PINNED)


def test_the_launchers_are_plain_text_that_any_code_page_reads_and_quote_their_paths():
    for name in ("Start vecore.cmd", "vecore.cmd"):
        script = (HERE / name).read_text("ascii")
        assert f'set "{VARIABLE}=%~dp0' in script
        assert "%~dp0" not in re.sub(r'"[^"\n]*"', "", script)
