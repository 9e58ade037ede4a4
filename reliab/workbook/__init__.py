"""Published numbers and their ledger, and everything that reads or writes files."""
