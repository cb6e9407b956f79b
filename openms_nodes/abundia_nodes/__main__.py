"""`python -m abundia_nodes`, the same as `abundia`."""

import sys

from abundia_nodes.main import main

if __name__ == "__main__":
    sys.exit(main())
