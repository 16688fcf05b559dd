"""Copy the first figure of the results lesson to docs/, for the README."""

import base64
import json
from pathlib import Path

ROOT = Path(__file__).parents[1]

cells = json.loads((ROOT / "nbs/07_results.ipynb").read_text(encoding="utf-8"))["cells"]
outputs = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
image = next(data["image/png"] for data in outputs if "image/png" in data)
(ROOT / "docs/paper.png").write_bytes(base64.b64decode(image))
