"""What the tests and the docstrings' examples share."""

import matplotlib.pyplot as plt
import pytest

plt.switch_backend("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    """Open figures add up over a run, and matplotlib warns in whichever test opens the 21st."""
    yield
    plt.close("all")
