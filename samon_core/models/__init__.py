"""The protocol of an outcome model, and what all models share: tilting, missed visits and draws."""
