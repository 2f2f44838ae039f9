"""Each section is a function of an analysis, and of whether subjects may be shown, that yields blocks."""
