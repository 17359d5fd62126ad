"""Exact numbers, expressions, their derivatives and curvature, and problems."""
