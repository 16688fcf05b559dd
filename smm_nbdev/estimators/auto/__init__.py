"""The automatic estimator. Start with `algorithm`, which has the map."""
