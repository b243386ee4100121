# Specification tests, linearHypothesis and coeftest.

record_test <- function(model, fun, wanted = list(list()), other = NULL) {
  for (options in wanted) record(model, fun, options, other = other, function(m, options) {
    test_result(run_test(m, model, fun, r_spelling(options), other))
  })
}

run_test <- function(m, model, fun, options, other) {
  data <- panels[[model$data]]$data
  if (!is.null(options$vcov)) options$vcov <- as_function(options$vcov)
  if (!is.null(options$order.by)) options$order.by <- data[names(residuals(m)), options$order.by]
  if (!is.null(options$varformula)) {
    options$varformula <- as.formula(options$varformula)
    options$data <- data[names(residuals(m)), ]
  }
  by_formula <- list(as.formula(model$formula), data = data, index = model$index)
  if (fun == "Box_test") {
    do.call(Box.test, c(list(as.numeric(residuals(m))), options))
  } else if (fun == "white_test") {
    x <- model.matrix(m)[, -1]
    bptest(m, ~ a * b + I(a^2) + I(b^2), data = data.frame(a = x[, 1], b = x[, 2]))
  } else if (fun == "phtest" && is.null(other)) {
    robust <- options$vcov
    if (!is.null(robust)) options$vcov <- quote(robust)
    do.call(phtest, c(by_formula, options))
  } else if (fun == "pooltest") {
    separate <- do.call("pvcm", c(by_formula, model = "within", effect = model$options$effect))
    pooltest(m, separate)
  } else {
    do.call(fun, c(list(m), if (!is.null(other)) list(fit(other)), options))
  }
}

DEFAULT <- list(list())
ALTERNATIVES <- c("greater", "two.sided", "less")

for (data in names(panels)) {
  simulated <- data %in% SIMULATED
  pooling <- spec("plm", data, model = "pooling")
  within <- spec("plm", data)
  fd <- spec("plm", data, model = "fd")

  for (kind in if (simulated) main_kinds[-c(3, 7)] else main_kinds[2]) {
    for (fun in c("pcdtest", "pbgtest", "pdwtest")) record_test(plm_spec(data, kind), fun)
  }
  record_test(within, "pcdtest", grid(test = c("lm", "sclm", "bcsclm", "rho", "absrho")))
  record_test(within, "pbgtest", grid(order = 2, type = c("Chisq", "F")))
  record_test(within, "pwartest")
  record_test(fd, "pwfdtest", c(DEFAULT, grid(h0 = "fe")))
  record_test(pooling, "plmtest", c(DEFAULT, grid(effect = "twoways", type = "ghm")))
  record_test(pooling, "pooltest")
  record_test(within, "pooltest")
  for (effect in if (simulated) EFFECTS else "individual") {
    fixed <- spec("plm", data, effect = effect)
    record_test(fixed, "pFtest", other = pooling)
    record_test(fixed, "phtest", other = spec("plm", data, model = "random", effect = effect))
    record_test(fixed, "phtest", grid(method = "aux", effect = effect))
    record_test(pooling, "plmtest", grid(effect = effect, type = c("honda", "bp", "kw")))
  }

  ols <- spec("lm", data)
  for (fun in c("bptest", "bgtest", "dwtest", "Box_test")) record_test(ols, fun)
  if (!simulated) next

  record_test(within, "pdwtest", grid(alternative = ALTERNATIVES[-1]))
  record_test(spec("plm", data, effect = "twoways"), "pwartest")
  record_test(spec("plm", data, effect = "twoways"), "pFtest", other = within)
  record_test(spec("plm", data, effect = "time"), "pooltest")
  record_test(within, "phtest", list(list(method = "aux", vcov = covariance("vcovHC"))))
  record_test(within, "bptest")
  record_test(ols, "white_test")
  record_test(ols, "bptest", c(grid(studentize = FALSE), grid(varformula = "~ z + f")))
  record_test(ols, "bgtest", c(grid(order = 3, type = c("Chisq", "F")), grid(order_by = "x1")))
  record_test(ols, "bgtest", grid(order = 2, fill = NA))
  record_test(ols, "dwtest", grid(alternative = ALTERNATIVES, exact = c(TRUE, FALSE)))
  record_test(ols, "Box_test", grid(lag = 4, type = c("Box-Pierce", "Ljung-Box"), fitdf = 0:1))
}

# Series short enough for dwtest to be exact by default, with p-values away from 0 and 1.
for (subset in c("unit == 1", "unit == 2", "year == 2003")) {
  record_test(spec("lm", "balanced", subset = subset), "dwtest", grid(alternative = ALTERNATIVES))
}
record_test(spec("lm", "gapped"), "dwtest", grid(order_by = "x1"))

staggered <- spec("plm", "balanced", subset = STAGGERED$balanced)
for (fun in c("pwartest", "pbgtest")) record_test(staggered, fun)
record_test(staggered, "pcdtest", grid(test = c("cd", "bcsclm")))
record_test(spec("plm", "balanced", model = "fd", subset = STAGGERED$balanced), "pwfdtest")

# A regressor that only the random model estimates.
within <- spec("plm", "unbalanced", formula = "y ~ x1 + z + x2")
record_test(within, "phtest", other = spec("plm", "unbalanced", model = "random", formula = within$formula))
record_test(within, "phtest", grid(method = "aux"))

# Weights.
for (fun in c("bptest", "bgtest", "dwtest")) record_test(spec("lm", "balanced", weights = "w"), fun)
record_test(spec("lm", "balanced", weights = "w"), "bptest", grid(studentize = FALSE))
for (fun in c("pcdtest", "pbgtest", "pdwtest", "pwartest")) {
  record_test(spec("plm", "unbalanced", weights = "w"), fun)
}
pooling <- spec("plm", "unbalanced", model = "pooling", weights = "w")
record_test(pooling, "plmtest")
record_test(spec("plm", "unbalanced", weights = "w"), "pFtest", other = pooling)

# Another kind of model than the test is meant for.
pooling <- spec("plm", "balanced", model = "pooling")
for (fun in c("pwartest", "pwfdtest")) record_test(pooling, fun)
record_test(pooling, "pcdtest", grid(test = "bcsclm"))
record_test(spec("plm", "balanced"), "plmtest")
record_test(pooling, "plmtest", grid(type = "ghm"))

hypothesis_result <- function(m, options) {
  arguments <- list(m, options$hypothesis)
  arguments$test <- options$test
  if (!is.null(options$vcov)) arguments$vcov. <- as_function(options$vcov)(m)
  table <- do.call(linearHypothesis, arguments)
  test <- intersect(c("F", "Chisq"), names(table))
  list(
    test = test, statistic = table[2, test], pvalue = table[2, ncol(table)],
    df = numbers(c(table$Df[2], if (test == "F") table$Res.Df[2]))
  )
}

coeftest_result <- function(m, options) {
  table <- coeftest(m, vcov. = if (!is.null(options$vcov)) as_function(options$vcov), df = options$df)
  list(se = numbers(table[, 2]), statistic = numbers(table[, 3]), pvalue = numbers(table[, 4]))
}

for (model in list(
  spec("lm", "balanced"), spec("lm", "gapped", weights = "w"), spec("plm", "gapped"),
  spec("plm", "unbalanced", model = "random"), spec("plm", "balanced", model = "fd")
)) {
  robust <- covariance("vcovHC", type = "HC1")
  for (options in list(
    list(hypothesis = "x1 = 2 * x2"), list(hypothesis = c("x1 = 1", "x2 = -0.5")),
    list(hypothesis = "x1 + x2 = 0.5", test = "F"), list(hypothesis = "x2", test = "Chisq"),
    list(hypothesis = "2 * x1 - 1 = -x2", vcov = robust)
  )) record(model, "linearHypothesis", options, hypothesis_result)
  for (options in list(list(), list(vcov = robust), list(df = 11), list(df = 0))) {
    record(model, "coeftest", options, coeftest_result)
  }
}

write_cases("tests.json")
