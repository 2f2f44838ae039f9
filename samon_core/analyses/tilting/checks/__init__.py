"""Whether the fitted model agrees with the data, and what other models give."""
