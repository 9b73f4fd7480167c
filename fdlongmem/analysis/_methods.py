"""The methods paragraphs and the references of a page, from what was really fitted."""

import inspect
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from .._messages.text import in_words, listing
from .._validation.axes import label_text
from .._validation.settings import as_list
from ..detrending._detrender import finds_seasons
from ..memory._wrapping import final_step, is_corrector
from ..priors._statement import KIND_WORDS, stated_in_words
from ._assumptions import assumed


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
PLUG_INS = {
    "LogPeriodogram": Method("Hurvich and Deo's (1999) rule", ("Hurvich and Deo",)),
    "LocalWhittle": Method("Henry and Robinson's (1996) rule", ("Henry",)),
}
SETTINGS = {
    "trim": "the lowest {} frequencies trimmed",
    "max_diff": "at most {} differences",
    "covariance": "the component taken from the {} covariance",
    "order": "the order {}",
}
DESCRIBED_APART = ("grid", "detrend", "prior", "robust", "taper", "bandwidth", "random_state")
NO_THEORY = "The intervals' coverage is measured on simulations; they have no asymptotic theory."


def of_analysis(result: Any) -> list[Method]:
    headline, *others = result.estimators.items()
    first = [Method(f"The estimate to report comes from {_auto_memory(headline[1])} {NO_THEORY}")]
    if result.regression is not None:
        first.append(
            Method(
                f"The regressors, {in_words(result.regression._effects.regressors.levels)}, are "
                "columns of that fit and of the trend's. The other estimators and the tests are "
                "given the curves less the regressors' fitted part."
            )
        )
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
    second = list(_others((name, fit, _is_corrected(result, name)) for name, fit in others))
    if result.table["interval"].eq("bootstrap").any():
        text = (
            "Each bootstrap interval is the estimate plus or minus 1.96 standard errors from a "
            "prefiltered functional sieve bootstrap (Paparoditis 2018; Liu and Shang 2026), so an "
            "uncorrected estimator's makes no allowance for its bias. Unless it is said otherwise, "
            f"it has {result.record['Bootstrap replicates']} replicates, from the seed "
            f"{result.record['Seed']}."
        )
        second.append(Method(text, ("Liu", "Paparoditis")))
    if any(str(name).startswith("BC-") for name in result.table.index):
        second.append(Method("BC marks the bias correction of Liu and Shang (2026).", ("Liu",)))
    second += dict.fromkeys(TESTS[name] for name in result.tests.index if name in TESTS)
    return [of_the_data(result.record), *(_joined(one) for one in (first, second) if one)]


def _is_corrected(result: Any, name: Any) -> bool:
    """Say whether a row shows the corrected estimate, as opposed to only its bootstrap's error."""
    step = final_step(result.estimators[name])
    return is_corrector(step) and result.table["d"][name] == step.d_ != step.d_raw_


def of_the_data(record: dict[str, str]) -> Method:
    """Say what was read, and how the command was told to read it."""
    sentences = [record.get("Reading") or f"The curves by grid points are {record['Curves']}."]
    if options := record.get("Reading options"):
        sentences.append(f"The options for reading were {options}.")
    return Method(" ".join(sentences))


def of_group(panel: Any, record: dict[str, str]) -> list[Method]:
    each = _auto_memory(next(iter(panel.estimators_.values())))
    group = (
        "PanelMemory then takes the populations' memories as normal about a common mean. It allows "
        "for a population that does not belong, for short memory that the populations share, and "
        "for shocks that they share, which make them count as fewer. A gap is a population's score "
        "less its regression on the group's common part, and the gaps go through the same model. A "
        f"gap's own linear trend does not count as memory. {NO_THEORY}"
    )
    text = f"Each population's d comes from {each} The score is that of Liu and Shang (2026)."
    data = [of_the_data(record)] if "Reading" in record else []
    return [*data, Method(text, ("Liu",)), Method(group)]


def of_forecaster(model: Any, has_life_table: bool) -> list[Method]:
    common = getattr(model, "common_", model)
    drifts = in_words(common.prior_.drift, "or") if common.adaptive else ""
    text = (
        "The curves are split into their principal directions of change. Each is a fractional "
        f"process with short memory, plus noise that passes, and its drift is {drifts}. The "
        "forecast averages such models by their posterior probability. The bands are quantiles of "
        "simulated paths, each of which draws its own model. They allow for no kind of shock that "
        "the model has set aside."
    )
    if not getattr(model, "adaptive", True):
        text = (
            "The curves are differenced fractionally, with d from the exact local Whittle "
            "estimator (Shimotsu 2010). One drift and one autoregression of their principal "
            "component scores are fitted to the whole history, and the curves' bands are normal."
        )
    sentences = [text, *_detrending(common), *assumed(model)]
    if getattr(common.memory, "grid", None) is not None:
        sentences.append("The columns are weighed by their spacing in estimating d.")
    if (table := common._coefficients) is not None:
        sentences.append(
            f"The regressors, {listing(table.index)}, have a coefficient at each grid point, and "
            "their future values are taken as known."
        )
    if model.bounds is not None:
        sentences.append("Paths are cut off at the bounds.")
    methods = [Method(" ".join(sentences), ("Shimotsu",) * ("Shimotsu" in text))]
    if hasattr(model, "gap_d_"):
        text = (
            "That model is fitted to the populations' common part, which is their weighted mean, "
            "and with no drift to each population's gap from it. A forecast is the sum of the two."
        )
        methods.append(Method(text))
    if has_life_table:
        text = (
            "Life tables follow Andreev and Kingkade (2015) in infancy. Where the rates stop short "
            "of the oldest ages, each path is extended by Kannisto's logistic law (Thatcher et "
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


def _detrending(estimator: Any) -> Iterator[str]:
    detrend = estimator.detrend
    given = given_terms(estimator)
    if detrend is not None and not finds_seasons(detrend):
        seasons = detrend.seasons
        if isinstance(seasons, str) and seasons == "auto":
            given.append("any seasons of the calendar that the rows can show")
        elif seasons is not None:
            given.append(f"the given seasons ({listing(as_list(seasons))})")
    if given:
        yield f"It allows for {', and for '.join(given)}."
    if not finds_seasons(detrend):
        only = ", and that is all that turning detrending off changes" * (detrend is None)
        yield f"It seeks no {'other ' * bool(getattr(detrend, 'seasons', None))}seasons{only}."


def _auto_memory(fitted: Any) -> str:
    prior = fitted._assumptions
    kinds = prior.kinds - {"trend"} if fitted.robust else {"season"}
    kinds = kinds if finds_seasons(fitted.detrend) else kinds - {"season"}
    weighed = [words for kind, words in KIND_WORDS.items() if kind in kinds]
    sentences = [
        "fdlongmem's AutoMemory, which takes the score of the leading principal component as a "
        f"fractional process about {'a line' if prior.has_a_line else 'its mean'}, and averages "
        "over the models of short memory and noise that its prior allows."
    ]
    if weighed:
        sentences.append(f"It also weighs {in_words(weighed)}.")
    if not fitted.robust:
        sentences.append("It has the prior and the likelihood of version 0.1.")
    if fitted.grid is not None:
        sentences.append("The columns are weighed by their spacing.")
    if settings := _settings(fitted):
        sentences.append(f"It is fitted with {in_words(one.text for one in settings)}.")
    sentences += _detrending(fitted)
    if clauses := stated_in_words(fitted._stated).values():
        sentences.append(f"The prior states that {', and that '.join(clauses)}.")
    return " ".join(sentences)


def _settings(step: Any) -> list[Method]:
    """Describe each of an estimator's settings that is not its default."""
    found, defaults = [], inspect.signature(type(step)).parameters
    if taper := getattr(step, "taper", None):
        found.append(TAPERS.get(taper, VELASCO))
    for name, value in step.get_params(deep=False).items():
        if name not in defaults or repr(value) == repr(defaults[name].default):
            continue
        if name == "bandwidth" and hasattr(step, "bandwidth_"):
            rule = PLUG_INS.get(type(step).__name__, PLUG_INS["LocalWhittle"])
            how = (
                Method(f", chosen by {rule.text}", rule.references)
                if value == "auto"
                else Method("")
            )
            found.append(how._replace(text=f"{step.bandwidth_} frequencies{how.text}"))
        elif name not in DESCRIBED_APART and isinstance(value, str | int | float | tuple):
            found.append(Method(SETTINGS.get(name, f"{name} set to {{}}").format(value)))
    return found


def _others(fits: Iterable[tuple[Any, Any, bool]]) -> Iterator[Method]:
    names: dict[Method, list[str]] = {}
    for name, fit, is_corrected in fits:
        step = final_step(getattr(final_step(fit), "estimator_", fit))
        method = ESTIMATORS.get(type(step).__name__, Method("the user's own estimator"))
        if settings := _settings(step):
            text = f"{method.text} with {in_words(one.text for one in settings)}"
            method = _joined([method, *settings])._replace(text=text)
        if is_corrected:
            count = final_step(fit).n_bootstrap
            text = f"{method.text}, bias-corrected from {count} replicates (Liu and Shang 2026)"
            method = Method(text, (*method.references, "Liu"))
        names.setdefault(method, []).append(str(name))
    for method, own in names.items():
        yield method._replace(text=f"{in_words(own)} {'use' if own[1:] else 'is'} {method.text}.")


def _joined(methods: list[Method]) -> Method:
    references = tuple(start for one in methods for start in one.references)
    return Method(" ".join(one.text for one in methods), references)
