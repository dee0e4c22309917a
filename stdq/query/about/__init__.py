"""Which recordings are about some words: spoken document retrieval, on the hits of a search."""
