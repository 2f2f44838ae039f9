"""Bytes to cells: one module for each format, and the tidying that they share. Nothing touches the disk."""
