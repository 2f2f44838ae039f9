"""What lets an analysis declare each setting once, for Python, the command line and the saved file."""
