"""What follows from an estimate: process models, frequency responses, checks and reports."""
