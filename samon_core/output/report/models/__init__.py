"""What a report says of each outcome model in particular."""
