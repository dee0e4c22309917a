"""What corrections do to a search: a term is found where they put it, and hits read as they say."""
