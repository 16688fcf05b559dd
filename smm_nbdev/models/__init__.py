"""The Model, its parts, and the plants and process forms."""
