"""One browser tab's work: its trial, settings, jobs and results. Nothing here draws."""
