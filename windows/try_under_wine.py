"""Try dist/vecore-windows.zip under Wine: `make wine`, or `make wine ARGS=dashboard` for a part.

It needs Wine 8 or newer, mingw's gcc and Chromium. On Debian:
apt-get install wine wine64 gcc-mingw-w64-x86-64-win32 chromium
"""

import io
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import docx
from playwright.sync_api import expect, sync_playwright

import vecore
from tests.browser.harness import download, launch, new_page, settle
from tests.check_installed import check_pages
from vecore.cli import main as on_this_system
from windows.build import FOR_WINDOWS, HERE, PROJECT, ZIP, uv

CORE = "stats", "tables", "reading", "people", "saved", "analyses", "cli", "paper"
TEST_PACKAGES = "pytest", "pytest-xdist", "hypothesis", "openpyxl", "odfpy", "xlwt"
START = "Start vecore.cmd"


class Wine:
    """A Windows 10 of its own, with the zip unpacked and a broken Python in the way."""

    def __init__(self, scratch: Path) -> None:
        self.scratch, self.drive = scratch, scratch / "prefix" / "drive_c"
        self.folder = self.drive / "Données de l'étude (2) & co" / "vecore-windows"
        self.opened = scratch / "opened.txt"  # The addresses that the browser was asked to open.
        (scratch / "xdg-open").write_text(f'#!/bin/sh\necho "$1" >> "{self.opened}"\n')
        (scratch / "xdg-open").chmod(0o755)
        self.settings = {x: y for x, y in os.environ.items() if not x.startswith("PYTHON")} | {
            "WINEPREFIX": str(scratch / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=",
            "LC_ALL": "C.UTF-8",
            "PATH": f"{scratch}:{os.environ['PATH']}",
            "PYTHONHOME": "C:\\other",
            "PYTHONPATH": "C:\\other",
        }
        subprocess.run(["wine", "winecfg", "-v", "win10"], env=self.settings, capture_output=True)
        library = self.drive / "windows" / "system32" / "bcryptprimitives.dll"
        compiler = ["x86_64-w64-mingw32-gcc", "-shared", "-o", library, HERE / "process_prng.c"]
        subprocess.run([*compiler, "-ladvapi32"], check=True)
        (self.drive / "other").mkdir()
        (self.drive / "other" / "numpy.py").write_text("raise SystemExit('another Python')")
        with zipfile.ZipFile(ZIP) as archive:
            archive.extractall(self.folder)

    def start(self, *command: object, cwd: Path | None = None) -> subprocess.Popen[bytes]:
        # Wine gives Python no streams that it can use, unless they are pipes.
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        words = ["wine", *map(str, command)]
        return subprocess.Popen(words, env=self.settings, cwd=cwd or self.folder, **pipes)

    def run(self, *command: object, cwd: Path | None = None) -> tuple[int, str]:
        process = self.start(*command, cwd=cwd)
        printed = process.communicate(b"\n", timeout=1800)[0]
        return process.returncode, printed.decode("cp1252", "replace").replace("\r\n", "\n")

    def vecore(self, *arguments: object) -> str:
        status, printed = self.run("cmd", "/c", "vecore.cmd", *arguments)
        assert status == 0, printed
        return printed

    def addresses(self, count: int) -> list[str]:
        for _ in range(1800):
            if self.opened.exists() and len(found := self.opened.read_text().split()) >= count:
                return found
            time.sleep(0.1)
        raise AssertionError("the browser was not opened")

    def files_outside(self) -> set[Path]:
        return {x for x in self.drive.rglob("*") if x.is_file() and self.folder not in x.parents}

    def stop(self) -> None:
        subprocess.run(["wineserver", "--kill"], env=self.settings)


def numbers(text: str) -> list[str]:
    return sorted(re.findall(r"-?\d+\.\d+%", text))


def commands(wine: Wine) -> None:
    """Every percentage must be the one that this system prints."""
    texas = vecore.sample("texas_2000").replace({"5-9": "écoliers"})
    saved = {
        "Excel é.csv": texas.to_csv(index=False, sep=";", lineterminator="\r\n").encode("cp1252"),
        "UTF-8.csv": texas.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig"),
        "Unicode.txt": texas.to_csv(index=False, sep="\t", lineterminator="\r\n").encode("utf-16"),
    }
    for name, content in saved.items():
        (wine.folder / name).write_bytes(content)
    texas.to_excel(wine.folder / "Book 1.xlsx", index=False)
    people = "sample_data/simulated_test_negative.csv", "--design", "test-negative"
    tried = [
        *([name] for name in (*saved, "Book 1.xlsx")),
        *([f"sample_data/{name}.csv"] for name in ("texas_2003", "leeds_measles", "uk_pertussis")),
        *([f"sample_data/simulated_{name}.csv"] for name in ("communities", "households", "sites")),
        ["sample_data/texas_2000.csv", "--section", "bayesian"],
        ["sample_data/test_negative.csv", "--design", "test-negative"],
        ["sample_data/simulated_cohort.csv", "--design", "follow-up"],
        [*people, "--adjust", "age"],
    ]
    for file, *flags in tried:
        with redirect_stdout(here := io.StringIO()), redirect_stderr(here):
            assert on_this_system(["estimate", str(wine.folder / file), *flags]) == 0, (
                here.getvalue()
            )
        there = wine.vecore("estimate", file, *flags)
        assert numbers(there) == numbers(here.getvalue()) != [], there
        assert ("écoliers" in there) == ("écoliers" in here.getvalue())

    wine.vecore("report", "Excel é.csv", "-o", "résumé.html", "--save", "étude.json")
    assert "79.8%" in (wine.folder / "résumé.html").read_text("utf-8")
    assert "79.8%" in wine.vecore("estimate", "étude.json")
    wine.vecore("report", *people, "--adjust", "age", "-o", "paper é.docx")
    paper = docx.Document(str(wine.folder / "paper é.docx"))
    assert paper.tables
    assert paper.inline_shapes


@contextmanager
def usual_port_taken() -> Iterator[None]:
    with socket.create_server(("127.0.0.1", 8501)):
        yield


def dashboard(wine: Wine) -> None:
    table = wine.folder / "mon étude é.csv"
    table.write_text("group,people,cases\nvaccine,100,5\nplacebo,100,20\n")
    with usual_port_taken(), sync_playwright() as playwright:
        began, clicks = time.monotonic(), [wine.start("cmd", "/c", "call", START) for _ in range(2)]
        address, again = wine.addresses(2)
        print(f"  started in {time.monotonic() - began:.0f} s, at {address}")
        assert address == again
        assert not address.endswith(":8501")
        page = new_page(launch(playwright))
        check_pages(page, address := address.rstrip("/"))
        assert sorted(str(each.poll()) for each in clicks) == ["0", "None"]

        assert wine.run("cmd", "/c", "call", START, table.name)[0] == 0
        page.goto(wine.addresses(3)[-1])
        expect(page.locator(".answer").first).to_contain_text("75.0%", timeout=60_000)
        page.get_by_role("link", name="Report", exact=True).click()
        settle(page)
        word = download(page, page.get_by_role("button", name=re.compile("Word")))
        assert "75.0%" in " ".join(each.text for each in docx.Document(io.BytesIO(word)).paragraphs)
    wine.stop()
    windows = [each.communicate()[0].decode("cp1252") for each in clicks]
    print("".join(f"  | {line}\n" for line in "".join(windows).splitlines()), end="")
    assert "streamlit" not in "".join(windows).lower()

    status, printed = wine.run("cmd", "/c", "call", START, "missing.csv")
    assert (status, "there is no file" in printed, "any key" in printed) == (1, True, True), printed
    shutil.copy(wine.folder / START, alone := Path(wine.folder, "docs"))
    assert "Extract All" in wine.run("cmd", "/c", "call", START, cwd=alone)[1]


def core_tests(wine: Wine) -> None:
    """On the zip's own Python and packages."""
    folder = wine.scratch / "checks"
    shutil.copytree(PROJECT / "tests", folder / "tests")
    shutil.copytree(PROJECT / "benchmarks", folder / "benchmarks")
    shutil.copy(PROJECT / "pyproject.toml", folder)
    uv("pip", "install", *FOR_WINDOWS, "--target", wine.folder / "python/tools", *TEST_PACKAGES)
    with (wine.folder / "python" / "python311._pth").open("a") as paths:
        paths.write("tools\n")
    flags = "-q", "-n2", "--tb=short", "-m", "not slow", "--hypothesis-profile", "quick"
    python, parts = wine.folder / "python" / "python.exe", (f"tests/{each}" for each in CORE)
    status, printed = wine.run(python, "-m", "pytest", *flags, *parts, cwd=folder)
    print(printed if status else f"  {printed.strip().splitlines()[-1]}")
    assert status == 0


if __name__ == "__main__":
    parts = {each.__name__: each for each in (dashboard, commands, core_tests)}
    with TemporaryDirectory() as temporary:
        machine = Wine(Path(temporary))
        try:
            for name in sys.argv[1:] or parts:
                print(name, flush=True)
                before = machine.files_outside()
                parts[name](machine)
                written = machine.files_outside() - before
                assert name == "core_tests" or not written, f"written outside: {written}"
        finally:
            machine.stop()
    print("It works under Wine.")
