"""A companion to S. Zhang's paper on the Iri-Imai interior-point algorithm."""
