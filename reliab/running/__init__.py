"""Running notebooks: the kernel, workers, rendering, safe files, and where the workbook is."""
