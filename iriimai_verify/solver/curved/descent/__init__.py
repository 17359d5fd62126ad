"""The Iri-Imai iterations, along the path of the minimisers of G_b."""
