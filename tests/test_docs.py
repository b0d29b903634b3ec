import re

import pytest

import vecore
from vecore.paths import APP_FOLDER

API = (APP_FOLDER / "docs" / "api.md").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_examples_run(capsys):
    exec("\n".join(re.findall(r"```python\n(.*?)```", API, re.DOTALL)), {})
    assert "Overall  0.75" in capsys.readouterr().out


def test_every_public_name_is_documented():
    assert [name for name in vecore.__all__ if name not in API] == []
