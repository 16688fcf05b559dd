"""Readers that turn a log file into a Record."""
