"""Channels, datasets, time bases and test signals."""
