"""Building and calling the C files."""
