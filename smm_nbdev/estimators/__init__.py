"""The estimators of an impulse response, their checks and their result."""
