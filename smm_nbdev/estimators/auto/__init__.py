"""The ingredients of the automatic estimator, and their pooling."""
