# lm, plm, pggls, fixef, ranef and pdim.

EFFECTS <- c("individual", "time", "twoways")
METHODS <- c("swar", "walhus", "amemiya", "nerlove")

# A part that R cannot compute is recorded as its error, and the other parts are kept.
part <- function(value) tryCatch(value, error = function(e) list(error = conditionMessage(e)))

digest <- function(x) {
  x <- as.numeric(x)
  list(head = numbers(head(x, 4)), length = length(x), sum_of_squares = sum(x^2))
}

estimates <- function(m) {
  b <- coef(m)[!is.na(coef(m))]
  list(
    names = I(names(b)), coef = numbers(b), vcov = vcov(m)[names(b), names(b), drop = FALSE],
    residuals = digest(residuals(m)), fitted = part(digest(fitted(m)))
  )
}

test_result <- function(h) {
  list(statistic = h$statistic, df = numbers(h$parameter), pvalue = h$p.value, method = h$method)
}

lm_result <- function(m, options) {
  s <- summary(m)
  f <- s$fstatistic
  c(estimates(m), list(
    aliased = I(names(which(s$aliased))), nobs = nobs(m), df_residual = df.residual(m),
    sigma = s$sigma, r_squared = s$r.squared, adj_r_squared = s$adj.r.squared,
    test = if (!is.null(f)) list(statistic = f[1], df = numbers(f[2:3])),
    loglik = as.numeric(logLik(m)), aic = AIC(m), bic = BIC(m)
  ))
}

plm_result <- function(m, options) {
  result <- c(estimates(m), list(
    aliased = I(as.character(names(which(m$aliased)))), nobs = nobs(m), df_residual = df.residual(m)
  ))
  s <- part(summary(m))
  result <- c(result, if (!is.null(s$error)) list(summary = s) else list(
    pvalue = numbers(s$coefficients[, 4]),
    r_squared = s$r.squared[["rsq"]], adj_r_squared = s$r.squared[["adjrsq"]],
    test = if (!is.null(s$fstatistic)) test_result(s$fstatistic)[1:3]
  ))
  if (!is.null(m$ercomp)) {
    theta <- m$ercomp$theta
    result$sigma2 <- as.list(m$ercomp$sigma2)
    result$theta <- if (is.list(theta)) lapply(theta, digest) else digest(theta)
  }
  result
}

pggls_result <- function(m, options) {
  c(estimates(m), list(r_squared = part(summary(m)$rsqr), sigma = digest(m$sigma)))
}

record_fit <- function(fun, data, options = list(), ...) {
  result <- get(paste0(fun, "_result"))
  record(do.call(spec, c(list(fun, data, ...), options)), NULL, list(), result)
}

for (data in names(panels)) record_fit("lm", data)
for (data in c("balanced", "gapped")) {
  for (formula in c("y ~ x1 + x2 - 1", "y ~ x1 + offset(x2)", "y ~ x1 + f", "y ~ 1")) {
    record_fit("lm", data, formula = formula)
    record_fit("lm", data, formula = formula, weights = "w")
  }
  record_fit("lm", data, weights = "w")
  record_fit("lm", data, subset = "year > 2002")
  record_fit("lm", data, formula = "y ~ x1 + I(2 * x1) + x2")
}

kinds <- c(
  list(list(model = "pooling")),
  grid(model = c("within", "between", "fd"), effect = EFFECTS),
  grid(model = "random", effect = EFFECTS, random_method = METHODS)
)
main_kinds <- c(
  grid(model = c("pooling", "within", "between", "fd", "random")),
  grid(model = c("within", "random"), effect = "twoways")
)
for (data in names(panels)) {
  for (kind in kinds) {
    if (data %in% SIMULATED || !identical(kind$effect, "time")) record_fit("plm", data, kind)
  }
}
for (data in SIMULATED) {
  record_fit("plm", data, index = NULL)
  for (kind in main_kinds) record_fit("plm", data, kind, weights = "w")
  for (method in METHODS[-1]) {
    record_fit("plm", data, model = "random", random_method = method, weights = "w")
    record_fit("plm", data, model = "random", random_method = method, formula = "y ~ x1 + z")
  }
}
for (data in c("balanced", "gapped")) {
  for (kind in main_kinds) {
    for (formula in c("y ~ x1 + x2 - 1", "y ~ lag(y) + x1", "y ~ x1 + z + f")) {
      record_fit("plm", data, kind, formula = formula)
    }
  }
  for (kind in main_kinds[1:5]) record_fit("plm", data, kind, formula = "y ~ x1 + year")
  record_fit("plm", data, formula = "y ~ lag(x1, 0:2)")
  record_fit("plm", data, formula = "diff(y) ~ diff(x1) + lead(x2)")
  record_fit("plm", data, formula = "y ~ lag(x1)", subset = "x2 > 1")
  record_fit("plm", data, formula = "y ~ x1")
}

for (kind in main_kinds) record_fit("plm", "balanced", kind, subset = STAGGERED$balanced)
record_fit("plm", "balanced", model = "random", subset = "unit < 4")

# The divisors of the quadratic forms, and a regressor that is collinear only within units.
for (kind in grid(effect = EFFECTS[-2], random_method = METHODS[-4], random_dfcor = 0:3)) {
  record_fit("plm", "balanced", c(model = "random", kind))
}
record_fit("plm", "balanced", model = "random", random_dfcor = c(2, 1))
for (data in SIMULATED) {
  record_fit("plm", data, model = "random", formula = "y ~ x1 + I(x1 + z) + x2")
}

# Two-way effects as dummies, for comparison with fixef.
for (data in SIMULATED[-1]) {
  record(spec("lm", data, formula = "y ~ x1 + x2 + factor(unit) + factor(year)"), "coef", list(),
    function(m, options) list(names = I(names(coef(m))), coef = numbers(coef(m)))
  )
}

for (data in SIMULATED) {
  record_fit("pggls", data)
  for (kind in grid(model = c("pooling", "within", "fd"), effect = EFFECTS[1:2])) {
    record_fit("pggls", data, kind)
  }
}
for (data in c("Produc", "EmplUK")) {
  for (kind in grid(model = c("pooling", "within", "fd"))) record_fit("pggls", data, kind)
}

effects_result <- function(fun) function(m, options) {
  effects <- do.call(fun, c(list(m), options))
  if (identical(options$effect, "twoways")) return(list(values = digest(effects)))
  result <- list(names = I(names(effects)), values = numbers(effects))
  if (!is.null(attr(effects, "se"))) result$se <- numbers(attr(effects, "se"))
  result
}
TYPES <- c("level", "dfirst", "dmean")
for (data in c(SIMULATED, "grunfeld")) {
  record(spec("plm", data), "fixef", list(), effects_result(fixef))
  for (effect in if (data %in% SIMULATED) EFFECTS else "individual") {
    within <- spec("plm", data, effect = effect)
    wanted <- if (effect == "twoways") grid(effect = EFFECTS, type = TYPES) else grid(type = TYPES)
    for (options in wanted) record(within, "fixef", options, effects_result(fixef))
    random <- spec("plm", data, model = "random", effect = effect)
    record(random, "ranef", list(), effects_result(ranef))
    if (effect == "twoways") record(random, "ranef", list(effect = "time"), effects_result(ranef))
  }
}
record(spec("plm", "gapped", weights = "w"), "fixef", list(), effects_result(fixef))
record(spec("plm", "gapped", formula = "y ~ x1 + z"), "fixef", list(), effects_result(fixef))
record(spec("plm", "balanced", model = "random"), "fixef", list(), effects_result(fixef))
record(spec("plm", "balanced"), "ranef", list(), effects_result(ranef))

pdim_result <- function(m, options) {
  p <- pdim(m)
  c(p$nT, list(balanced = p$balanced, Ti = digest(p$Tint$Ti), nt = digest(p$Tint$nt)))
}
for (data in names(panels)) record(spec("plm", data), "pdim", list(), pdim_result)
for (model in c("fd", "between")) {
  record(spec("plm", "gapped", model = model), "pdim", list(), pdim_result)
}

write_cases("models.json")
