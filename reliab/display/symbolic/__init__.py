"""A system's rule run on symbols, which gives the labels of its diagram and its equations."""
