"""Plan a short experiment on a linear plant, then get its impulse response with error bars."""

__version__ = "0.1.0"

from .checks import DataWarning, ExcitationError, SolverError
from .design.front import design_input
from .design.planning import samples_needed, score_input
from .design.result import Design
from .estimators.front import estimate
from .estimators.residuals import Validation
from .estimators.result import Estimate
from .estimators.simulation import simulate
from .hankel import excitation_order, hankel_matrix
from .plants import Plant, fit_percent, paper_plant
from .signals import chirp, gaussian, multisine, prbs
from .studies.runner import monte_carlo
