"""The model checks, the comparators and the simulation study in sentences, tables and JSON."""
