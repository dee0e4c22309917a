"""From words to phones, and how far two strings of phones are apart."""
