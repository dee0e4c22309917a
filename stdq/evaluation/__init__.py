"""NIST's files and term-weighted values."""
