"""Opening a trial, and saying what its columns hold."""
