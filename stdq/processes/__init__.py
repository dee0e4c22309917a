"""Worker processes, and limits on their work."""
