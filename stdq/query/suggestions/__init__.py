"""What a person may have meant to type, from the archive's own words."""
