"""Where passages are kept: one SQLite file, or a search engine."""
