# Reads a CSV. Then, for each line on standard input, fits once and prints the seconds and the
# standard errors. Arguments: the file, the formula, and the job.
suppressMessages(library(plm))
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
formula <- as.formula(arguments[2])
fit <- function(...) plm(formula, data, index = c("unit", "time"), ...)
covariance <- switch(arguments[3],
  pooled = function() vcovBK(fit(model = "pooling"), cluster = "time"),
  vcovBK = function() vcovBK(fit(model = "within", effect = "twoways"), cluster = "time"),
  vcovSCC = function() vcovSCC(fit(model = "within", effect = "twoways"))
)
input <- file("stdin", "r")
while (length(readLines(input, 1))) {
  start <- Sys.time()
  se <- sqrt(diag(covariance()))
  cat(sprintf("%.17g", c(as.numeric(Sys.time() - start, units = "secs"), se)), "\n")
  flush(stdout())
}
