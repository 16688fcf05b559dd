"""Render the course, guides, library and docs to linked offline pages: build_html.py FOLDER"""

import html
import json
import posixpath
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pypandoc

ROOT = Path(__file__).resolve().parents[1]
BOOK = ROOT / "nbs"
LESSONS = sorted(BOOK.glob("*.ipynb"))
GUIDES = [BOOK / "guides/README.md", *sorted(BOOK.glob("guides/*.ipynb"))]
LIBRARY = [BOOK / "library/README.md", *sorted(BOOK.glob("library/**/*.ipynb"))]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [path for path in LESSONS + GUIDES + LIBRARY + MANUAL if path.parent.name[0] != "."]
STYLE = (Path(__file__).parent / "book.css").read_text(encoding="utf-8")


def address(path: Path) -> str:
    """Where a source file goes in the site. The lessons are at its top."""
    base = BOOK if path.is_relative_to(BOOK) else ROOT
    return path.relative_to(base).with_suffix(".html").as_posix()


def href(page: Path, target: Path) -> str:
    return posixpath.relpath(address(target), posixpath.dirname(address(page)) or ".")


def cells(path: Path) -> list[dict]:
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def title(path: Path) -> str:
    text = cells(path)[0]["source"][0] if path.suffix == ".ipynb" else path.read_text("utf-8")
    return text.splitlines()[0].removeprefix("# ").replace("`", "")


def readable(path: Path) -> str:
    """The notebook as JSON that pandoc can set, with equation numbers beside their equations."""
    kept = []
    for cell in cells(path):
        source = "".join(cell["source"])
        if source.startswith("# | default_exp"):
            continue
        number = r'$$<span class="number">(\1)</span>'  # pandoc would drop a \tag
        cell["source"] = re.sub(r"\\tag\{([\d.]+)\}\$\$", number, source)
        for output in cell.get("outputs", []):
            if output["output_type"] == "execute_result":
                output["execution_count"] = 1  # pandoc insists on a number
        kept.append(cell)
    metadata = {"kernelspec": {"language": "python"}}
    return json.dumps({"cells": kept, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5})


def link(page: Path, target: Path, text: str) -> str:
    current = ' aria-current="page"' if target == page else ""
    return f'<a href="{href(page, target)}"{current}>{html.escape(text)}</a>'


def contents(page: Path) -> str:
    """The whole course, and the way into each other part."""
    entries = {path: title(path) for path in LESSONS}
    entries |= {GUIDES[0]: "Guides", LIBRARY[0]: "Library", MANUAL[0]: "README and manual"}
    links = "".join(link(page, target, text) for target, text in entries.items())
    return f'<nav class="contents" aria-label="Contents">{links}</nav>'


def neighbours(page: Path) -> str:
    k = PAGES.index(page)
    links = [link(page, path, f"← {title(path)}") for path in PAGES[max(k - 1, 0) : k]]
    links += [link(page, path, f"{title(path)} →") for path in PAGES[k + 1 : k + 2]]
    return f'<nav class="neighbours">{"".join(links)}</nav>'


def render(path: Path) -> str:
    is_notebook = path.suffix == ".ipynb"
    options = ["--standalone", "--embed-resources", "--mathml", "--fail-if-warnings"]
    options += [f"--resource-path={path.parent}", f"--metadata=pagetitle:{title(path)}"]
    text = readable(path) if is_notebook else path.read_text(encoding="utf-8")
    page = pypandoc.convert_text(text, "html", "ipynb" if is_notebook else "gfm", options)
    page = re.sub(
        r'href="(?!https?:)([^"#]+\.(?:ipynb|md))',
        lambda found: f'href="{href(path, (path.parent / found[1]).resolve())}',
        page,
    )
    head, body = re.fullmatch(r"(.*)</head>\s*<body>(.*)</body>.*", page, re.S).groups()
    body = f"{contents(path)}<main>{body}{neighbours(path)}</main>"
    return f"{head}<style>{STYLE}</style></head><body>{body}</body></html>"


def main(folder: str) -> None:
    site = Path(folder)
    with ThreadPoolExecutor() as pool:
        for path, page in zip(PAGES, pool.map(render, PAGES)):
            (target := site / address(path)).parent.mkdir(parents=True, exist_ok=True)
            target.write_text(page, encoding="utf-8")
    (site / "index.html").write_bytes((site / address(LESSONS[0])).read_bytes())
    print(f"Open {site / 'index.html'}")


if __name__ == "__main__":
    main(*sys.argv[1:])
