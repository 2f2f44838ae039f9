"""The larger parts of the pages, by the stage of the work."""
