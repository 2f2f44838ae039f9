"""One module a file format, each with `write(report) -> bytes`."""
