"""Files and tables to a `Trial`; checks; descriptive tables."""
