"""One folder for each kind of analysis of a trial."""
