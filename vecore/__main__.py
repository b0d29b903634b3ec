import sys

from vecore.cli import main

sys.exit(main())
