"""What an analysis takes a Column for."""

COVARIATE = "covariate"  # known at baseline: one value for each subject
AUXILIARY = "auxiliary"  # measured beside the outcome: one value for each subject and visit
