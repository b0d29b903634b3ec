"""What we assume of Streamlit beyond its public API. Run this before allowing another version."""

import re
import tomllib
from pathlib import Path

import pytest
import streamlit
from streamlit import config, net_util
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.testing.v1.util import patch_config_options
from streamlit.web.server.server_util import is_url_from_allowed_origins

from vecore import InputError
from vecore.base.paths import APP_FOLDER
from vecore.cli import launch, streamlit_internals

GATHERED = [APP_FOLDER / "pages/parts/web" / f"streamlit.{each}" for each in ("css", "js")]


def test_the_only_minor_version_allowed_is_the_one_being_tested():
    needed = tomllib.loads((APP_FOLDER / "pyproject.toml").read_text())["project"]["dependencies"]
    major, minor = map(int, streamlit.__version__.split(".")[:2])
    assert f"streamlit>={major}.{minor},<{major}.{minor + 1}" in needed


def test_every_name_that_we_look_for_is_in_streamlits_page():
    scripts = (Path(streamlit.__file__).parent / "static").rglob("*.js")
    theirs = "".join(each.read_text("utf-8") for each in scripts)
    ours = "".join(each.read_text("utf-8") for each in GATHERED)
    names = {*re.findall(r'data-testid="([\w-]+)"', ours), *re.findall(r"data-test-[a-z-]+", ours)}
    names |= {"notRunning", "rerunRequested", "data-stale", "CONNECTED", "st-key-"}
    assert len(names) > 20
    assert {x for x in names if not re.search(rf"[\"'`]{x}[\"'`$]", theirs)} == set()


def test_no_other_file_leans_on_streamlits_internals():
    public = r"components import v1, v2|delta_generator import DeltaGenerator"
    internal = (
        rf"data-(test|stale|baseweb)|\.st[A-Z]|\bst\.(_|runtime)|from streamlit(?!\.({public}))"
    )
    files = (x for top in ("pages", "vecore") for x in (APP_FOLDER / top).rglob("*.*"))
    sources = (each for each in files if each.suffix in (".py", ".js", ".css", ".html"))
    leaning = {each.name for each in sources if re.search(internal, each.read_text("utf-8"))}
    assert leaning == {"streamlit_internals.py", *(each.name for each in GATHERED)}


def test_a_foreign_page_is_refused_without_asking_for_our_address(monkeypatch):
    for lookup in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, lookup, lambda: pytest.fail("looked up an address"))
    streamlit_internals.forbid_address_lookups()
    assert not is_url_from_allowed_origins("https://elsewhere.example")


def test_nothing_starts_if_the_lookups_cannot_be_turned_off(monkeypatch):
    monkeypatch.delattr(net_util, "get_external_ip")
    monkeypatch.setattr(streamlit_internals, "run", lambda _: pytest.fail("started"))
    with pytest.raises(InputError, match="cannot make sure"):
        launch.serve(None, launch.LOOPBACK, False)


def test_on_loopback_a_few_sessions_outlast_a_night_and_elsewhere_none_lingers(monkeypatch):
    start = MemorySessionStorage.__init__
    monkeypatch.setattr(start, "__defaults__", start.__defaults__)
    monkeypatch.setattr(launch, "_announce", lambda *_: None)
    monkeypatch.setattr(streamlit_internals, "run", (given := []).extend)
    launch.serve(None, launch.LOOPBACK, False)
    settings = tomllib.loads((APP_FOLDER / ".streamlit/config.toml").read_text())
    assert settings["server"]["disconnectedSessionTTL"] > 12 * 3600
    assert "TTL" not in " ".join(given)
    assert MemorySessionStorage(ttl_seconds=9)._cache.maxsize == 8
    assert "--server.disconnectedSessionTTL=120" in launch.flags(8501, "0.0.0.0")


def test_a_download_outlasts_other_users_runs_but_not_for_long(monkeypatch):
    streamlit_internals.keep_downloads()
    manager = MediaFileManager(storage := MemoryMediaFileStorage("/media"))
    address = manager.execute_deferred(manager.add_deferred(lambda: "a,b", "text/csv", "here"))
    for _ in range(10):
        manager.remove_orphaned_files()
    name = address.rpartition("/")[2]
    assert storage.get_file(name).content == b"a,b"
    monkeypatch.setattr(streamlit_internals, "_DOWNLOAD_SECONDS", -1)
    manager.remove_orphaned_files()
    with pytest.raises(MediaFileStorageError):
        storage.get_file(name)


def test_the_base_path_is_read_only_once_streamlit_has_loaded_its_settings(monkeypatch):
    with patch_config_options({"server.baseUrlPath": "/class/"}):
        config.get_config_options()
        assert streamlit_internals.base_path() == "/class"
    monkeypatch.setattr(config, "_config_options", None)
    assert streamlit_internals.base_path() == ""
    assert config._config_options is None


def test_every_setting_that_we_make_exists():
    settings = tomllib.loads((APP_FOLDER / ".streamlit/config.toml").read_text())
    named = {
        f"{x}.{y}" for x in settings for y, z in settings[x].items() if not isinstance(z, dict)
    }
    named |= {each[2:].partition("=")[0] for each in launch.flags(8501, "0.0.0.0")}
    assert named <= set(config.get_config_options())
