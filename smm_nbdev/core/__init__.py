"""Errors, argument checks, threads, progress and linear algebra."""
