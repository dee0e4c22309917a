"""From a term to its hits."""
