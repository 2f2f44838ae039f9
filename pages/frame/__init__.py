"""What surrounds every page: the sidebar and the tour."""
