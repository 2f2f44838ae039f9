"""What the pages share: state, caches, background jobs and widgets."""

from samon_core.preload import preload

preload()
