"""What an analysis takes a Column for."""

COVARIATE = "covariate"  # known at baseline: one value for each subject
AUXILIARY = "auxiliary"  # measured beside the outcome: one value for each subject and visit
REASON = "reason"  # why a subject left: a category, which completers lack
WEIGHT = "weight"  # of that reason, which multiplies α; only a planned arm has it
SURVIVAL = "survival"  # the day of death, or of the last contact
DIED = "died"  # 1 for a death by the end of the study, and 0 for a survivor
