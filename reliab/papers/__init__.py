"""A lesson and its paper: the record, the ledger, the claims, and the tags of its cells."""
