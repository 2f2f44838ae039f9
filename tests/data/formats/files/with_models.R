# Writes with_models.RData: a data frame after objects that hold no data.
fit <- glm(dist ~ speed, gaussian, head(cars))
odd <- new.env()
odd$bytes <- as.raw(1:3)
odd$package <- as.environment("package:stats")
odd$base <- .BaseNamespaceEnv
delayedAssign("promise", 1 + 2, assign.env = odd)
many <- as.pairlist(rep(list(1), 2000))
trial <- data.frame(id = 1:3, arm = factor(c("Placebo", "Drug", "Drug")), v0 = c(21, 25, 24), v1 = c(20, NA, 15))
save(fit, odd, many, trial, file = "with_models.RData", compress = "xz")
