"""One report or a batch: their parameters, the manifest of their files, and the index."""
