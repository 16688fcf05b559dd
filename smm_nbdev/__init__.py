"""Plan a short experiment on a linear plant, then get its impulse response with error bars."""

__version__ = "0.1.0"

from typing import TYPE_CHECKING

from .analysis.frequency import FrequencyResponse
from .analysis.process import ProcessModel
from .api.baseline import Baseline
from .api.design import design_input
from .api.design import samples_needed
from .api.design import score_input
from .api.design_result import Design
from .core.errors import DataWarning
from .core.errors import ExcitationError
from .core.errors import SolverError
from .api.estimation import estimate, simulate
from .api.result import Estimate
from .api.validation import Validation
from .data.signals import excitation_order
from .data.signals import hankel_matrix
from .api.baseline import read_baseline
from .api.record import Record
from .api.record import read_record
from .compat import keep_old_paths
from .api.plants import Plant
from .api.plants import fit_percent
from .api.plants import paper_plant
from .data.signals import chirp
from .data.signals import gaussian
from .data.signals import multisine
from .data.signals import prbs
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
