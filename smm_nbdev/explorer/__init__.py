"""The lessons' sliders and the explorer's dashboard."""
