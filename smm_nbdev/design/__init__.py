"""Input design: a problem of a model, constraints and a criterion, and its two solvers."""
