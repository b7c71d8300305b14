"""The Python snippets of the README and of every page in docs/ run as written."""

import re
import shutil
import subprocess
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^([ \t]*)```python[ \t]*\n(.*?)^\1```[ \t]*$", re.MULTILINE | re.DOTALL)


def snippets(page):
    """Each ```python block, compiled so that a traceback gives its line in the page."""
    text = page.read_text(encoding="utf-8")
    return [
        compile(
            "\n" * text.count("\n", 0, block.start(2)) + textwrap.dedent(block[2]), page, "exec"
        )
        for block in BLOCK.finditer(text)
    ]


def run(page):
    namespace = {"__name__": "__main__"}
    for snippet in snippets(page):
        exec(snippet, namespace)


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WITH_CODE = [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")]


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_snippets_run(page, tmp_path, monkeypatch):
    assert len(snippets(page)) == page.read_text(encoding="utf-8").count("```python")
    if page.name == "canal.md" and not all(map(shutil.which, ("cc", "make"))):
        pytest.skip("needs a C compiler and make")
    monkeypatch.chdir(tmp_path)
    run(page)
    for block in re.findall(r"^```c\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        flags = (
            "-std=c99",
            "-Igates",
            "-fsyntax-only",
            "-Werror",
            "-Wno-implicit-function-declaration",
        )
        subprocess.run(["cc", *flags, "-xc", "-"], input=block, text=True, check=True)


def test_a_page_shares_one_namespace_and_fails_at_its_own_line(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nx = 0\n```\n```sh\nls\n```\n- Then\n  ```python\n  1 / x\n  ```\n")
    with pytest.raises(ZeroDivisionError) as caught:
        run(page)
    assert caught.traceback[-1].lineno + 1 == 9
