"""The forecast command, at a terminal, in a pipe and as a page."""

import os
import subprocess
import sys
import time

import numpy as np
import pandas as pd

from fdlongmem._messages.status import doing
from fdlongmem.cli import _status, main


def test_a_terminal_gets_one_screen_and_a_file_every_row(capsys, monkeypatch):
    command = ["forecast", "--horizon=20", "--ignore", "1918", "1919"]
    main(command)
    assert len(capsys.readouterr().out.splitlines()) > 2020
    main([*command, "--point=65"])
    assert 20 < len(capsys.readouterr().out.splitlines()) < 36
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    main([*command, "--life-expectancy=65"])
    screen = capsys.readouterr().out
    assert len(screen.splitlines()) <= 24
    assert "life expectancy at 65" in screen
    assert "missing rows in 1918 to 1919" in " ".join(screen.split())


def test_the_page_says_when_a_walk_does_as_well(tmp_path, page):
    walks = np.random.default_rng(0).standard_normal((200, 2)).cumsum(axis=0)
    pd.DataFrame(walks, pd.RangeIndex(1800, 2000, name="year")).to_csv(tmp_path / "walks.csv")
    main(["forecast", str(tmp_path / "walks.csv"), "--horizon=3", "-o", str(tmp_path / "f.html")])
    page.goto((tmp_path / "f.html").as_uri())
    assert "does as well" in page.locator(".answer").inner_text()
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 2


def test_files_are_written_when_the_pipe_closes_or_the_console_lacks_a_letter(tmp_path, curves):
    pd.DataFrame(curves[:60, :3]).to_csv(path := tmp_path / "\u0141\u00f3d\u017a.csv")
    command = [sys.executable, "-m", "fdlongmem"]
    plot = [*command, "forecast", "--horizon=40", "--plot", tmp_path / "fan.png"]
    with subprocess.Popen(plot, stdout=subprocess.PIPE) as piped:
        piped.stdout.close()
        report = [*command, "report", path, "--n-bootstrap=5", "-o", tmp_path / "page.html"]
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        assert subprocess.run(report, env=environment, capture_output=True).returncode == 0
    assert {"fan.png", "page.html"} < {file.name for file in tmp_path.iterdir()}


def test_a_slow_command_says_what_it_is_doing(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(_status, "SECONDS_BEFORE_SHOWING", 0)
    shown = ""
    with _status.showing_status(True):
        doing("Resampling")
        for _ in range(200):
            if "Resampling" in (shown := shown + capsys.readouterr().err):
                break
            time.sleep(0.05)
    assert "Resampling..." in shown
