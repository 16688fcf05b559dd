"""Every notebook runs, is exported, is clean, and links to things that exist."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(ROOT.glob("nbs/*.ipynb"))


def text(path, kind):
    return "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == kind)


def errors(outputs):
    return [output for output in outputs if output["output_type"] == "error"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_runs(path):
    notebook = nbformat.read(path, 4)
    assert not any(errors(cell.get("outputs", [])) for cell in notebook.cells)
    client = NotebookClient(notebook, timeout=300, resources={"metadata": {"path": path.parent}})
    client.execute()
    # An exception in a slider's callback ends up in its widget, not in the cell.
    assert not any(errors(state.get("outputs", [])) for state in client.widget_state.values())


def test_exports_are_current_and_notebooks_clean(tmp_path):
    shutil.copytree(ROOT / "nbs", tmp_path / "nbs", ignore=shutil.ignore_patterns(".*"))
    (tmp_path / "smm_nbdev").mkdir()
    for name in ("pyproject.toml", "smm_nbdev/__init__.py"):
        shutil.copy(ROOT / name, tmp_path / name)
    for command in ("nbdev-export", "nbdev-clean"):
        subprocess.run([Path(sys.executable).with_name(command)], cwd=tmp_path, check=True)

    def contents(root):
        paths = [*root.glob("smm_nbdev/**/*.py"), *root.glob("nbs/*.ipynb")]
        return {path.relative_to(root): path.read_text(encoding="utf-8") for path in paths}

    fresh, committed = contents(tmp_path), contents(ROOT)
    stale = [str(path) for path in fresh | committed if fresh.get(path) != committed.get(path)]
    assert not stale, "run `make export`, and delete modules that have no notebook"


def test_notebooks_import_only_from_earlier_ones():
    seen = set()
    for path in NOTEBOOKS:
        code = text(path, "code")
        assert set(re.findall(r"from smm_nbdev\.([\w.]+) import", code)) <= seen, path.name
        seen.update(re.findall(r"default_exp ([\w.]+)", code))


def test_the_book_renders_offline_with_working_links(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs/build_html.py", tmp_path], check=True)
    for page in tmp_path.iterdir():
        source = page.read_text(encoding="utf-8")
        assert not re.search(r'src="(?!data:)', source), page.name
        for target in re.findall(r'href="(?!https?:|#)([^"#]+)', source):
            assert (tmp_path / target).exists(), (page.name, target)
    lesson = (tmp_path / "11_smm.html").read_text(encoding="utf-8")
    assert "<math" in lesson and "data:image/png" in lesson
