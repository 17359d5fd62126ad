"""The test, on every solve, that the translation is the model."""
