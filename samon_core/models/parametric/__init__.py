"""The truncated-normal and beta models that the published one is compared with."""
