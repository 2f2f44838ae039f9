"""The bias function, bandwidths, the fitted model, draws from it and its goodness of fit."""
