"""The .samon file. Its layout is in docs/saved-file.md, and every released version must keep opening."""
