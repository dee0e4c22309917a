"""What word lists and stemmers know of a word."""
