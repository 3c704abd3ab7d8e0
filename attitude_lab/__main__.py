"""`python -m attitude_lab` is the `attitude` command."""

import sys

from attitude_lab.cli import main

if __name__ == "__main__":
    sys.exit(main())
