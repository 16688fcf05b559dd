"""The paper's formulas as printed, and its Gekko model, as the lessons define them."""
