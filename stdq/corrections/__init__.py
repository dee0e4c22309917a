"""What a person says that a transcript should read. It lies over the recogniser's words, which stay."""
