"""Charts, tables and the wording of results."""
