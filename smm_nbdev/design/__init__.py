"""Input design: the request, its limits, the two solvers and the result."""
