"""The names that ``import fdlongmem`` gives, each imported at its first use."""

from . import (
    analysis as analysis,
    bootstrap as bootstrap,
    cli as cli,
    comparison as comparison,
    datasets as datasets,
    demography as demography,
    detrending as detrending,
    diagnostics as diagnostics,
    forecasting as forecasting,
    inference as inference,
    memory as memory,
    plot as plot,
    preprocessing as preprocessing,
    priors as priors,
    study as study,
)
from ._messages.advice import InputError as InputError
from .analysis import Analysis as Analysis, GroupAnalysis as GroupAnalysis, analyze as analyze
from .backtesting import backtest as backtest
from .bootstrap import (
    FunctionalSieveBootstrap as FunctionalSieveBootstrap,
    SieveBootstrapBiasCorrector as SieveBootstrapBiasCorrector,
)
from .comparison import compare as compare
from .detrending import Detrender as Detrender
from .forecasting import FARFIMA as FARFIMA
from .memory import (
    ARFIMA as ARFIMA,
    DFA as DFA,
    LPWN as LPWN,
    AutoMemory as AutoMemory,
    ExactLocalWhittle as ExactLocalWhittle,
    HalfLife as HalfLife,
    HouPerron as HouPerron,
    LocalWhittle as LocalWhittle,
    LogPeriodogram as LogPeriodogram,
    MemoryBetween as MemoryBetween,
    MemoryEstimator as MemoryEstimator,
    PooledMemory as PooledMemory,
    RescaledRange as RescaledRange,
)
from .populations import JointFARFIMA as JointFARFIMA, PanelMemory as PanelMemory
from .preprocessing import (
    CurveImputer as CurveImputer,
    FractionalDifferencer as FractionalDifferencer,
    FunctionalPCA as FunctionalPCA,
)
from .priors import Prior as Prior

__version__: str
