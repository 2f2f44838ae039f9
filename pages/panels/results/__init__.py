"""What is estimated, and with which interval."""
