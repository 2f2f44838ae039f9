"""What the pages share: state, caches, background jobs and widgets."""
