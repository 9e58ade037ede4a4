"""Bytes to cells and back: encodings, headers, values, units, workbooks and YAML."""
