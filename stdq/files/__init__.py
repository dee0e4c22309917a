"""Opening and saving users' files."""
