"""Measure the fractal codec beside its peers, on any folder of media."""
