"""Fitting the models of `auto` to a reference. `stdq tune` starts from the shipped weights."""
