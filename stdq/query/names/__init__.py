"""An archive's names and jargon, with no list given. docs/algorithms.md has the method."""
