"""`python -m exactbound` is the command `exactbound`."""

import sys

from exactbound.cli import main

if __name__ == "__main__":
    sys.exit(main())
