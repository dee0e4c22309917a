"""Units for a recogniser's vocabulary."""
