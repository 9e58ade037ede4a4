"""`reliab reproduce`: run the papers, and write their ledger, their figures and the site."""
