"""Files that ship with wetwell: at the top of a checkout, or inside an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

DOCS = ROOT / "docs"
EXAMPLES = ROOT / "examples"
FIRMWARE = ROOT / "firmware"
LIB = ROOT / "lib"
