import sys

from vecore.cli import run

sys.exit(run())
