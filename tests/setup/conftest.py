import sys
from pathlib import Path

# The launcher's modules find each other as a script's neighbours do.
sys.path.append(str(Path(__file__).resolve().parents[2] / "packaging"))
