"""Keeping a folder up to date with a podcast's feed."""
