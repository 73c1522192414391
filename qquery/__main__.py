"""`python -m qquery`."""

import sys

from qquery._app.terminal.main import main

sys.exit(main())
