"""Redraw the figures of docs/figures that the manual's own examples save.

Usage: python benchmarks/figures.py
"""

import contextlib
import re
import shutil
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

from pages import DOCS
from providers import DATA

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder, contextlib.chdir(folder):
        for download in DATA.iterdir():
            Path(download.name).symlink_to(download)
        for page in ("what-d-means.md", "walkthroughs.md"):
            examples = re.findall(r"```python\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)
            exec("\n".join(examples), {})
        for figure in Path().glob("*.png"):
            shutil.copy(figure, DOCS / "figures")
