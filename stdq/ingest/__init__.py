"""From a recogniser's file to passages."""
