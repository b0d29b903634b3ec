"""`vecore FILE`, and a portable copy that is started twice."""

import os
import socket
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.harness import new_page
from tests.builders import changed
from vecore.analyses.catalog import new_analysis
from vecore.cli import main
from vecore.saved.file import save

COMMAND = [sys.executable, "-m", "vecore", "--no-browser"]


def test_a_second_start_hands_its_file_to_the_first(browser, tmp_path):
    table, analysis = tmp_path / "mon étude.csv", tmp_path / "saved.json"
    table.write_text("group,people,cases\nvaccine,100,5\nplacebo,100,20\n")
    analysis.write_text(save(changed(new_analysis(), overall="crude")), encoding="utf-8")
    options = {"env": os.environ | {"VECORE_STATE": str(tmp_path / "state")}, "text": True}
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    page = new_page(browser.new_context())
    with subprocess.Popen([*COMMAND, table], **options) as server:
        try:
            first = server.stdout.readline().split()[-1]
            page.goto(first)
            expect(page.locator(".answer")).to_contain_text("75.0%")  # 1 − 5/20.

            said = subprocess.run([*COMMAND, analysis], check=True, timeout=90, **options).stdout
            assert f"running already, at {first.partition('?')[0]}" in said
            page.goto(said.split()[-1])
            expect(page.get_by_text("saved.json is open")).to_be_visible()
            expect(page.get_by_role("button", name="Crude", exact=False).first).to_be_visible()

            page.goto(first)
            expect(page.get_by_text("This link works only once")).to_be_visible()
        finally:
            server.terminate()
            page.context.close()
        rest = server.stdout.read()
    assert "Ctrl+C" in rest
    assert "streamlit" not in rest.lower()


def test_a_port_in_use_and_a_missing_file_are_refused_before_anything_starts(capsys, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        assert main(["--port", str(other.getsockname()[1])]) == 1
    assert "is in use" in capsys.readouterr().err
    assert main([str(tmp_path)]) == 1
    assert "cannot be read" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["estimat", "table.csv"])
    assert "no file 'estimat', and the commands are estimate" in capsys.readouterr().err
