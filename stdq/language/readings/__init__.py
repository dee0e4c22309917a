"""Other ways to write the same speech."""
