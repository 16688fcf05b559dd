"""The estimators, which take a Dataset to a Model."""
