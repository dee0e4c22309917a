"""Evidence from the audio itself."""
