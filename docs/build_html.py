"""Render the notebooks and docs to linked pages that read offline: build_html.py FOLDER"""

import html
import json
import re
import sys
from pathlib import Path

import pypandoc

ROOT = Path(__file__).parents[1]
STYLE = """<style>
body { max-width: 54em; font-family: system-ui, sans-serif; line-height: 1.5; }
pre { font-size: 14px; overflow-x: auto; }
div.sourceCode { background: #f5f6f8; padding: 0.5em 0.8em; }
.output pre { border-left: 3px solid #ddd; padding-left: 0.8em; }
math[display="block"] { margin: 1em 0; overflow-x: auto; }
mtd { padding: 0.15em 0.4em; }
nav { display: flex; gap: 1.5em; }
a, a:visited { color: #0b5cad; }
</style>"""


def readable(path: Path) -> str:
    """The notebook as JSON, without export directives or widgets that need a kernel."""
    notebook, cells = json.loads(path.read_text(encoding="utf-8")), []
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if source.startswith("# | default_exp"):
            continue
        cell["source"] = source.replace("# | export\n", "# exported to the package\n")
        for output in cell.get("outputs", []):
            if output["output_type"] == "execute_result":
                output["execution_count"] = 1  # pandoc insists on a number
            if "application/vnd.jupyter.widget-view+json" in output.get("data", {}):
                output["data"] = {"text/plain": "(a live widget appears here in JupyterLab)"}
        cells.append(cell)
    return json.dumps(notebook | {"cells": cells})


def render(path: Path, neighbours: dict[str, Path]) -> str:
    is_notebook = path.suffix == ".ipynb"
    options = ["--standalone", "--embed-resources", "--mathml", "--fail-if-warnings"]
    options += [f"--resource-path={path.parent}", f"--metadata=pagetitle:{path.stem}"]
    text = readable(path) if is_notebook else path.read_text(encoding="utf-8")
    page = pypandoc.convert_text(text, "html", "ipynb" if is_notebook else "gfm", options)
    page = re.sub(r'href="(?!https?:)(?:[^"]*/)?([^"/]+)\.(?:ipynb|md)', r'href="\1.html', page)
    links = (f'<a href="{html.escape(to.stem)}.html">{name}</a>' for name, to in neighbours.items())
    nav = f"<nav>{''.join(links)}</nav>"
    page = page.replace("</head>", STYLE + "</head>").replace("<body>", "<body>" + nav)
    return page.replace("</body>", nav + "</body>")


def main(folder: str) -> None:
    site, index = Path(folder), ROOT / "nbs/index.ipynb"
    site.mkdir(parents=True, exist_ok=True)
    book = [index, *sorted(ROOT.glob("nbs/[0-9]*.ipynb"))]
    pages = [*book, ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for k, path in enumerate(pages):
        neighbours = {"Contents": index, "README": ROOT / "README.md"}
        neighbours |= {"← Previous": pages[k - 1]} if k else {}
        neighbours |= {"Next →": pages[k + 1]} if k + 1 < len(pages) else {}
        (site / f"{path.stem}.html").write_text(render(path, neighbours), encoding="utf-8")
    print(f"Open {site / 'index.html'}")


if __name__ == "__main__":
    main(*sys.argv[1:])
