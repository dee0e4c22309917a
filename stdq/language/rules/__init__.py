"""Each language's and each script's rules, as data."""
