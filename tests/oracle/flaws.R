# Marks the cases in which R returns a number that is wrong. README.md explains each mark.

flaw <- function(case, m, warned) {
  is <- function(...) isTRUE(case$`function` %in% c(...))
  option <- function(name, value) identical(case$options[[name]], value)
  if (any(grepl("exact p value cannot be computed", warned))) return("dw_fallback")
  if (!inherits(m, "plm")) {
    if (is("vcovHC") && option("type", "const") && !is.null(weights(m))) return("weighted_const")
    return(NULL)
  }
  model <- m$args$model
  two_way <- m$args$effect == "twoways" && !is.pbalanced(m)
  unsorted <- is.unsorted(unique(as.integer(index(m)[[2]])))
  by_period <- m$args$effect == "time" || option("effect", "time")
  robust <- if (is.null(case$options$vcov)) case else case$options$vcov
  fd_hc1 <- model == "fd" && identical(robust$options$type, "HC1") && !is("vcovBK")

  if (two_way && (is("phtest") || model == "random" && !is("ranef"))) return("two_way_random")
  if (option("method", "aux") && length(coef(m)) < length(labels(terms(m)))) return("aux_invariant")
  if (two_way && is("fixef") && !option("effect", "twoways")) return("two_way_fixef")
  if (unsorted && is("vcovBK") && !option("cluster", "time")) return("period_order")
  if (unsorted && is("ranef") && by_period) return("period_order")
  if (fd_hc1) return("fd_hc1")
  if (model == "fd" && is.null(case$`function`) && has.intercept(m)) return("fd_fitted")
  NULL
}
