"""Plan a short experiment on a linear plant, then get its impulse response with error bars."""

__version__ = "0.1.0"

from typing import TYPE_CHECKING

from .answers.frequency import FrequencyResponse
from .answers.process import ProcessModel
from .answers.validation import Validation
from .baselines import Baseline
from .design.front import design_input
from .design.planning import samples_needed, score_input
from .design.result import Design
from .errors import DataWarning, ExcitationError, SolverError
from .estimators.front import estimate
from .estimators.result import Estimate
from .estimators.simulation import simulate
from .excitation import excitation_order, hankel_matrix
from .files.baselines import read_baseline
from .files.records import Record, read_record
from .moved import keep_old_paths
from .plants import Plant, fit_percent, paper_plant
from .signals import chirp, gaussian, multisine, prbs
from .studies.runner import monte_carlo

if TYPE_CHECKING:
    from .explorer.dashboard import explore

__all__ = [
    "Baseline",
    "DataWarning",
    "Design",
    "Estimate",
    "ExcitationError",
    "FrequencyResponse",
    "Plant",
    "ProcessModel",
    "Record",
    "SolverError",
    "Validation",
    "chirp",
    "design_input",
    "estimate",
    "excitation_order",
    "explore",
    "fit_percent",
    "gaussian",
    "hankel_matrix",
    "monte_carlo",
    "multisine",
    "paper_plant",
    "prbs",
    "read_baseline",
    "read_record",
    "samples_needed",
    "score_input",
    "simulate",
]

keep_old_paths()


def __getattr__(name: str) -> object:
    if name == "explore":  # it needs ipywidgets and Matplotlib, which are slow to import
        from .explorer.dashboard import explore

        return explore
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
