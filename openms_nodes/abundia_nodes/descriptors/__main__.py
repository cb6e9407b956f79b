"""`python -m abundia_nodes.descriptors`, run in the root of the source tree."""

import sys
from pathlib import Path

from abundia_nodes.descriptors.checkout import regenerate

if __name__ == "__main__":
    if not Path("openms_nodes/abundia_nodes").is_dir():
        sys.exit("Error: this is not the root of Abundia's source tree. Run the command there.")
    print("\n".join(f"Wrote {name}" for name in regenerate(Path())) or "Nothing was stale.")
