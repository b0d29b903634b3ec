"""Lint the browser's scripts with oxlint, which npx fetches: python -m tests.lint_scripts

The scripts are joined into one module for each component, so each may use the others' top names.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

OXLINT = "oxlint@1.99.0"
ROOT = Path(__file__).parents[1]
FOLDERS = "pages/parts/web", "vecore/display/web", "tests/browser"


def settings(scripts):
    texts = [each.read_text("utf-8") for each in scripts]
    names = {
        x
        for text in texts
        for x in re.findall(r"(?m)^(?:async )?(?:function|class|const|let) (\w+)", text)
    }
    return {
        "env": {"browser": True, "builtin": True},
        "globals": dict.fromkeys(sorted(names), "readonly"),
        "categories": {"correctness": "error"},
        "rules": {
            "no-undef": "error",
            "eqeqeq": "error",
            "no-unused-vars": [
                "error",
                {
                    "vars": "local",
                    "varsIgnorePattern": "|".join(f"^{x}$" for x in names),
                    "argsIgnorePattern": "^_",
                },
            ],
        },
    }


if __name__ == "__main__":
    found = [each for folder in FOLDERS for each in sorted((ROOT / folder).glob("*.js"))]
    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder, "oxlint.json")).write_text(json.dumps(settings(found)))
        sys.exit(subprocess.call(["npx", "--yes", OXLINT, "--deny-warnings", "-c", config, *found]))
