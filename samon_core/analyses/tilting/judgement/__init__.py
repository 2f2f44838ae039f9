"""What an α says of the leavers, which α are plausible, and where the conclusion tips."""
