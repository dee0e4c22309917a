"""Normalisation, pronunciation and each language's rules."""
