"""What ties a notebook to its paper: the record, the ledger, the claims, and `reliab reproduce`."""
