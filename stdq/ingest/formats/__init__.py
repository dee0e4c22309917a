"""One module a format. Each has `recognises` and `read`, and a line in `catalogue.FORMATS`."""
