"""The last step of a search: from its chosen matches to what the user sees."""
