"""python -m pcsepy."""

import sys

from pcsepy.cli import main

if __name__ == "__main__":
    sys.exit(main())
