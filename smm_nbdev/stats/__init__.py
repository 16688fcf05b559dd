"""Regression, and statistical tests of signals and residuals."""
