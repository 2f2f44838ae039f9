"""The six steps of a consultation: one question a screen, in plain words."""
