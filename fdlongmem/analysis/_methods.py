"""The methods paragraphs and the references of a page, from what was really fitted."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from .._messages.text import in_words
from .._validation.axes import label_text
from .._validation.settings import as_list
from ..memory._wrapping import final_step
from ..priors._statement import KIND_WORDS, stated_in_words


class Method(NamedTuple):
    text: str
    references: tuple[str, ...] = ()  # each is the start of a line in the bibliography


ESTIMATORS = {
    "LocalWhittle": Method("the local Whittle estimator (Robinson 1995)", ("Robinson",)),
    "DFA": Method("detrended fluctuation analysis (Peng et al. 1994)", ("Peng",)),
    "LPWN": Method(
        "the local polynomial Whittle estimator with noise (Frederiksen et al. 2012)",
        ("Frederiksen",),
    ),
    "ExactLocalWhittle": Method("the exact local Whittle estimator (Shimotsu 2010)", ("Shimotsu",)),
    "LogPeriodogram": Method(
        "the log-periodogram regression (Geweke and Porter-Hudak 1983)", ("Geweke",)
    ),
    "RescaledRange": Method("the rescaled range, corrected as by Anis and Lloyd (1976)", ("Anis",)),
    "HouPerron": Method("the modified local Whittle estimator (Hou and Perron 2014)", ("Hou",)),
    "ARFIMA": Method(
        "an ARFIMA model fitted by Whittle's likelihood (Fox and Taqqu 1986)", ("Fox and",)
    ),
    "PooledMemory": Method("fdlongmem's pooling of several components' posteriors"),
}
TAPERS = {"hurvich-chen": Method("Hurvich and Chen's (2000) taper", ("Hurvich and Chen",))}
VELASCO = Method("one of Velasco's (1999) tapers", ("Velasco",))
WHOLE_ORDERS = Method(
    "Whole values of d are tested about a linear trend by the method of Seo and Shang (2025).",
    ("Seo",),
)
TESTS = {
    "d = 0": WHOLE_ORDERS,
    "d = 1": WHOLE_ORDERS,
    "real memory": Method(
        "Spurious memory is tested as by Qu (2011), after prewhitening.", ("Qu",)
    ),
    "constant d": Method(
        "A change in d is tested as by Martins and Rodrigues (2014), on the innovations that "
        "AutoMemory's model leaves.",
        ("Martins",),
    ),
}
BOOTSTRAP = Method(
    "Each bootstrap interval is the estimate plus or minus 1.96 standard errors from a prefiltered "
    "functional sieve bootstrap (Paparoditis 2018; Liu and Shang 2026), so an uncorrected "
    "estimator's makes no allowance for its bias.",
    ("Liu", "Paparoditis"),
)
NO_THEORY = "The intervals' coverage is measured on simulations; they have no asymptotic theory."


def of_analysis(result: Any) -> list[Method]:
    headline, *others = result.estimators.items()
    first = [Method(f"The estimate to report comes from {_auto_memory(headline[1])} {NO_THEORY}")]
    if result.trend is not None:
        first.append(
            Method(
                "The trend is fitted by generalised least squares under each of a sample of such "
                "models of the curves' mean. The half-life, the memory between two periods and the "
                "probabilities of short memory and of a unit root come from those of the score, "
                "under a prior that lets short memory be slow."
            )
        )
    if result.cointegration is not None:
        text = "The directions are sorted by their power at low frequencies"
        first.append(Method(f"{text}, much as by Chen and Hurvich (2006).", ("Chen",)))
    second = list(_others(others))
    second += [BOOTSTRAP] if result.table["interval"].eq("bootstrap").any() else []
    if any(str(name).startswith("BC-") for name in result.table.index):
        second.append(Method("BC marks the bias correction of Liu and Shang (2026).", ("Liu",)))
    second += dict.fromkeys(TESTS[name] for name in result.tests.index if name in TESTS)
    return [_joined(one) for one in (first, second) if one]


def of_group(panel: Any) -> list[Method]:
    each = _auto_memory(next(iter(panel.estimators_.values())))
    group = (
        "PanelMemory then takes the populations' memories as normal about a common mean. It allows "
        "for a population that does not belong, for short memory that the populations share, and "
        "for shocks that they share, which make them count as fewer. A gap is a population's score "
        "less its regression on the group's common part, and the gaps go through the same model. A "
        f"gap's own linear trend does not count as memory. {NO_THEORY}"
    )
    text = f"Each population's d comes from {each} The score is that of Liu and Shang (2026)."
    return [Method(text, ("Liu",)), Method(group)]


def of_forecaster(model: Any, has_life_table: bool) -> list[Method]:
    text = (
        "The curves are split into their principal directions of change. Each is a fractional "
        "process with short memory, plus noise that passes, plus a drift that may be absent, "
        "constant or slowly changing. The forecast averages such models by their posterior "
        "probability. The bands are quantiles of simulated paths, each of which draws its own "
        "model. They allow for no new war or pandemic."
    )
    if not getattr(model, "adaptive", True):
        text = (
            "The curves are differenced fractionally, with d from the exact local Whittle "
            "estimator (Shimotsu 2010). One drift and one autoregression of their principal "
            "component scores are fitted to the whole history, and the curves' bands are normal."
        )
    methods = [Method(text, ("Shimotsu",) * ("Shimotsu" in text))]
    if hasattr(model, "gap_d_"):
        text = (
            "That model is fitted to the populations' common part, which is their weighted mean, "
            "and with no drift to each population's gap from it. A forecast is the sum of the two."
        )
        methods.append(Method(text))
    if has_life_table:
        text = (
            "Life tables follow Andreev and Kingkade (2015) in infancy. Where the rates reach age "
            "84, each path is extended to the oldest ages by Kannisto's logistic law (Thatcher et "
            "al. 1998). Cohort effects are not modelled."
        )
        methods.append(Method(text, ("Andreev", "Thatcher")))
    return methods


def given_terms(estimator: Any) -> list[str]:
    """Return a phrase for each kind of term that the user gave. Seasons are among the findings."""
    detrend = getattr(estimator, "detrend", None)
    degree, breaks = getattr(detrend, "degree", 0), getattr(detrend, "breaks", None)
    times = [] if breaks is None else list(map(label_text, as_list(breaks)))
    trend = "the given linear trend" if degree == 1 else f"the given polynomial of degree {degree}"
    shifts = f"the given level shift{'s' * (len(times) > 1)} in {in_words(times)}" if times else ""
    return list(filter(None, [trend * bool(degree), shifts]))


def _auto_memory(fitted: Any) -> str:
    prior = fitted._assumptions
    kinds = prior.kinds - {"trend"} if fitted.robust else {"season"}
    kinds = kinds if fitted.detrend == "auto" else kinds - {"season"}
    weighed = [words for kind, words in KIND_WORDS.items() if kind in kinds]
    text = (
        "fdlongmem's AutoMemory, which takes the score of the leading principal component as a "
        f"fractional process about {'a line' if prior.has_a_line else 'its mean'}, and averages "
        "over the models of short memory and noise that its prior allows."
    )
    if weighed:
        text += f" It also weighs {in_words(weighed)}."
    if clauses := stated_in_words(fitted._stated).values():
        text += f" The prior states that {', and that '.join(clauses)}."
    return text


def _others(fits: Iterable[tuple[Any, Any]]) -> Iterator[Method]:
    names: dict[Method, list[str]] = {}
    for name, fit in fits:
        step = final_step(getattr(final_step(fit), "estimator_", fit))
        method = ESTIMATORS.get(type(step).__name__, Method("the user's own estimator"))
        if getattr(step, "taper", None):
            taper = TAPERS.get(step.taper, VELASCO)
            method = Method(
                f"{method.text} with {taper.text}", method.references + taper.references
            )
        names.setdefault(method, []).append(str(name).removeprefix("BC-"))
    for method, own in names.items():
        own = list(dict.fromkeys(own))
        yield method._replace(text=f"{in_words(own)} {'use' if own[1:] else 'is'} {method.text}.")


def _joined(methods: list[Method]) -> Method:
    references = tuple(start for one in methods for start in one.references)
    return Method(" ".join(one.text for one in methods), references)
