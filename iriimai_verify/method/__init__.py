"""The algorithm of the paper, in mpmath."""
