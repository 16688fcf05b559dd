"""Design for a purpose: the error that "auto" is expected to make, and bounds on it."""
