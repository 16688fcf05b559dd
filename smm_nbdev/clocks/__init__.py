"""Time axes: their even grid, their rounding, resampling, and the indexes of pandas."""
