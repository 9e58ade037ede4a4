"""Continuous-time Markov chains. Nothing here knows about machines."""
