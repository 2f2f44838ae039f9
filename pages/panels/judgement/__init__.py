"""The bias function, and which α are plausible."""
