# Records what R returns for models, covariances and tests, as the JSON files in this folder.
# Run `Rscript tests/oracle/record.R`. README.md describes the cases.

suppressPackageStartupMessages({
  library(plm)
  library(sandwich)
  library(lmtest)
  library(car)
})

setwd(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))))
for (name in c("panels", "cases", "flaws", "models", "covariances", "tests")) {
  source(paste0(name, ".R"))
}
