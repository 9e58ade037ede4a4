"""Bytes to cells and back: encodings, headers, values, xlsx and YAML."""
