"""Running notebooks: the kernel, workers and safe files."""
