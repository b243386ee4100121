"""Monte Carlo studies of estimators, on invented panels or on the rows of a fit."""
