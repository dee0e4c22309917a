"""What the model of `auto` is told about each candidate. features.toml has a line for each feature."""
