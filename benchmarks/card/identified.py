"""One trial of what a sample can tell: the memory between two periods, and the hypotheses."""

from unittest.mock import patch

import numpy as np
from scipy import signal

from . import families, series

N_PERIODS, LEVEL, PLAUSIBLE = 16, 0.95, 0.1
UNMEASURED = dict.fromkeys(
    ["short memory is plausible", "truth is likeliest", "response covers"], np.nan
)
FAMILIES = families.SCORES | {
    name: families.WHOLE[name] for name in ("sharp seasons", "slow cycles", "roots nearer one")
}
FAMILIES |= {
    "walks of 400 rows": lambda rng: families.arfima(rng, 400, 1),
    "d from 0.3 to 0.7, 400 rows": lambda rng: families.arfima(
        rng, 400, rng.uniform(0.3, 0.7), ([1], [1, rng.uniform(-0.2, 0.2)])
    ),
}
TRUE_HYPOTHESES = {"walks of 400 rows": "unit root", "d from 0.3 to 0.7, 400 rows": "fractional"}


def identified(case, number, published):
    import fdlongmem as fd  # late, so that a worker can first choose its version

    from .simulated import draw

    with patch.object(families, "arfima", wraps=series.arfima) as simulate:
        sample = draw(FAMILIES, case, number, published)
    _, length, d, *given = simulate.call_args.args
    short, noise = given[0] if given else series.WHITE, simulate.call_args.kwargs.get("noise", 0)
    fitted = fd.AutoMemory().fit(sample.X)
    _, lower, upper = fitted.memory_between(level=LEVEL)
    record = UNMEASURED | {
        "covers": lower <= true_slope(d, short, noise, length) <= upper,
        "width": (upper - lower) / np.ptp(fitted.conf_int(LEVEL)),
    }
    if case in TRUE_HYPOTHESES:
        record["truth is likeliest"] = fitted.hypotheses().idxmax() == TRUE_HYPOTHESES[case]
    if case.startswith("roots"):
        record["short memory is plausible"] = fitted.hypotheses()["short memory"] >= PLAUSIBLE
        _, lower, upper = fitted.impulse_response(length // 7, LEVEL).iloc[-1]
        record["response covers"] = lower <= (-short[1][1]) ** (length // 7) <= upper
    return {case: record}


def true_slope(d, short, noise, length):
    frequencies = 2 * np.pi / np.geomspace(4, length / 2, N_PERIODS)
    regressor = -2 * np.log(2 * np.sin(frequencies / 2))
    gains = np.abs(signal.freqz(*short, frequencies)[1]) ** 2
    return np.polyfit(regressor, np.log(np.exp(d * regressor) * gains + noise**2), 1)[0]
