# vcovBK, vcovHC, vcovSCC, vcovNW, vcovDC and vcovCL.

record_vcov <- function(model, fun, wanted = list(list())) {
  for (options in wanted) record(model, fun, options, function(m, options) {
    if (fun == "vcovCL" && !is.null(options$cluster)) {
      options$cluster <- panels[[model$data]]$data[options$cluster]
    }
    list(vcov = unclass(do.call(fun, c(list(m), options)))[, , drop = FALSE])
  })
}
plm_spec <- function(data, kind, ...) do.call(spec, c(list("plm", data, ...), kind))

PANEL_VCOV <- c("vcovBK", "vcovHC", "vcovSCC", "vcovNW", "vcovDC")
PLM_TYPES <- c("sss", "HC1", "HC2", "HC3", "HC4")
CLUSTERS <- c("group", "time")

# The defaults, on every kind of model.
for (data in names(panels)) {
  for (kind in if (data %in% SIMULATED) main_kinds else main_kinds[c(2, 4, 6)]) {
    if (kind$model == "between" && data != "balanced") next
    model <- plm_spec(data, kind)
    for (fun in PANEL_VCOV) record_vcov(model, fun)
    for (fun in PANEL_VCOV[1:2]) record_vcov(model, fun, grid(cluster = "time"))
  }
}

# Each option.
for (model in list(
  spec("plm", "balanced"), spec("plm", "unbalanced", model = "random"),
  spec("plm", "gapped", effect = "twoways"), spec("plm", "balanced", model = "fd"),
  spec("plm", "unbalanced", model = "fd")
)) {
  for (fun in PANEL_VCOV) record_vcov(model, fun, grid(type = PLM_TYPES))
  record_vcov(model, "vcovBK", grid(cluster = "time", type = c("HC1", "HC3")))
  record_vcov(model, "vcovBK", grid(cluster = CLUSTERS, diagonal = TRUE))
  record_vcov(model, "vcovHC", grid(method = c("white1", "white2"), cluster = CLUSTERS))
  record_vcov(model, "vcovHC", grid(method = c("white1", "white2"), type = c("sss", "HC3")))
  record_vcov(model, "vcovHC", grid(cluster = "time", type = "sss"))
  record_vcov(model, "vcovSCC", c(grid(maxlag = c(0, 3)), grid(cluster = "group")))
  record_vcov(model, "vcovSCC", grid(inner = c("white", "diagavg"), maxlag = c(0, 2)))
  record_vcov(model, "vcovNW", grid(maxlag = c(0, 3)))
}
record_vcov(spec("plm", "balanced"), "vcovSCC", grid(maxlag = c(7, 8, 20)))

# Differences across holes, without the one-row unit.
holes <- spec("plm", "gapped", model = "fd", subset = "unit != 5")
for (fun in PANEL_VCOV) record_vcov(holes, fun)
for (fun in PANEL_VCOV[1:2]) record_vcov(holes, fun, grid(cluster = "time"))

# The default maxlag, where the periods, the longest series and the differences give different values.
for (fun in c("vcovSCC", "vcovNW")) {
  record_vcov(spec("plm", "grunfeld", subset = STAGGERED$grunfeld), fun)
  record_vcov(spec("plm", "grunfeld", model = "fd", subset = "year < 1951"), fun)
}
record_vcov(spec("plm", "grunfeld"), "vcovSCC", grid(cluster = "group"))
for (fun in PANEL_VCOV) record_vcov(spec("plm", "balanced", subset = STAGGERED$balanced), fun)

# Other routes to what vcovBK gets wrong or fails on: clusters of units, by swapping the index,
# and first differences, by a pooled model of the differences.
for (kind in list(list(model = "pooling"), list(effect = "time"), list(effect = "twoways"))) {
  swapped <- plm_spec("gapped", kind, index = c("year", "unit"))
  record_vcov(swapped, "vcovBK", grid(cluster = "time", diagonal = c(FALSE, TRUE)))
}
differences <- spec("plm", "unbalanced", model = "pooling", formula = "diff(y) ~ diff(x1) + diff(x2)")
record_vcov(differences, "vcovBK", grid(cluster = CLUSTERS, type = c("HC0", "HC1")))
for (fun in PANEL_VCOV[-1]) record_vcov(differences, fun, grid(type = "HC1"))

# Weights, time effects, one regressor, lags and a regressor that is wiped out.
for (model in c(
  lapply(main_kinds[c(1, 2, 5)], plm_spec, data = "gapped", weights = "w"),
  lapply(c("y ~ x1", "y ~ lag(y) + x1", "y ~ x1 + z + x2"), function(formula) {
    spec("plm", "gapped", formula = formula)
  }),
  list(spec("plm", "unbalanced", effect = "time"))
)) {
  for (fun in PANEL_VCOV) record_vcov(model, fun)
  record_vcov(model, "vcovBK", grid(cluster = "time"))
  record_vcov(model, "vcovHC", grid(type = "HC3"))
}

# sandwich.
SANDWICH_TYPES <- c("const", "HC", "HC0", "HC1", "HC2", "HC3", "HC4", "HC4m", "HC5")
BOTH <- c("unit", "year")
for (model in list(spec("lm", "balanced"), spec("lm", "gapped"), spec("lm", "gapped", weights = "w"))) {
  record_vcov(model, "vcovHC", c(list(list()), grid(type = SANDWICH_TYPES)))
  record_vcov(model, "vcovCL", c(list(list()), grid(cluster = BOTH), list(list(cluster = BOTH))))
  for (options in grid(type = paste0("HC", 0:3), cadjust = c(TRUE, FALSE))) {
    record_vcov(model, "vcovCL", list(c(options, cluster = "unit")))
    if (options$cadjust) record_vcov(model, "vcovCL", list(c(options, list(cluster = BOTH))))
  }
  record_vcov(model, "vcovCL", list(
    list(type = "HC3"), list(cluster = BOTH, multi0 = TRUE),
    list(cluster = BOTH, multi0 = TRUE, type = "HC0", cadjust = FALSE),
    list(cluster = c("region", "f")), list(cluster = c("region", "f"), multi0 = TRUE),
    list(cluster = c("region", "f"), fix = TRUE), list(cluster = c("region", "year", "f"))
  ))
}
for (model in list(spec("lm", "balanced"), spec("lm", "gapped", weights = "w"))) {
  record_vcov(model, "vcovHC", grid(sandwich = FALSE))
  record_vcov(model, "vcovCL", grid(cluster = "unit", sandwich = FALSE))
  for (options in grid(type = paste0("HC", 1:3), multi0 = TRUE)) {
    record_vcov(model, "vcovCL", list(c(options, cluster = "unit")))
    record_vcov(model, "vcovCL", list(c(options, list(cluster = c("unit", "f")))))
  }
}
for (fix in c(FALSE, TRUE)) {
  model <- spec("lm", "unbalanced", formula = "y ~ x1 + f + region")
  record_vcov(model, "vcovCL", list(list(cluster = c("region", "f"), fix = fix)))
}
for (data in SHARED) {
  record_vcov(spec("lm", data), "vcovHC")
  index <- panels[[data]]$index
  record_vcov(spec("lm", data), "vcovCL", list(list(cluster = index[1]), list(cluster = index)))
}

write_cases("covariances.json")
