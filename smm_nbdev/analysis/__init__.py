"""What follows from a Model and its Dataset: checks, validation and simpler models."""
