"""Altair charts, the same on the pages and in reports."""
