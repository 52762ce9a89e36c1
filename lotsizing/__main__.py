"""``python -m lotsizing`` is the ``lotsizing`` command."""

import sys

from lotsizing.cli import main

if __name__ == "__main__":
    sys.exit(main())
