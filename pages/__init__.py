"""One script for each page, and folders for what they are made of."""

from samon_core.preload import preload

preload()
