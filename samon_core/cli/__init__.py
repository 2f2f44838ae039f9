"""The `samon` command."""
