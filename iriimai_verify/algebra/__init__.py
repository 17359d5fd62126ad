"""Linear algebra in floats, rationals and balls. None of it knows about optimisation."""
