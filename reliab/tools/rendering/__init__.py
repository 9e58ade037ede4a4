"""From the cells of a notebook to a page of HTML, or to a PDF."""
