"""`python -m wfdesigner` is the `wfdesigner` command."""

import sys

from wfdesigner.cli.main import main

sys.exit(main())
