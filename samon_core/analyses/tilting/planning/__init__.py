"""Settings applied to a trial: what is fitted, to whom, and what is estimated."""
