# How a case is described, run in R and written as JSON.

cases <- list()

# A model, with its options in the Python spelling.
spec <- function(fun, data, ..., formula = panels[[data]]$formula, index = panels[[data]]$index) {
  list(fun = fun, data = data, formula = formula, index = index, options = list(...))
}

# Every combination of the values given, each as a list of options.
grid <- function(...) {
  table <- expand.grid(..., stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE)
  lapply(seq_len(nrow(table)), function(row) as.list(table[row, , drop = FALSE]))
}

r_spelling <- function(options) setNames(options, gsub("_", ".", names(options)))

fit <- function(model) {
  arguments <- r_spelling(model$options)
  for (name in intersect(names(arguments), c("weights", "subset"))) {
    arguments[[name]] <- str2lang(arguments[[name]])
  }
  data <- panels[[model$data]]$data
  if (model$fun != "lm") {
    arguments$index <- model$index
    # plm makes factors of the index columns, so a condition on them is applied beforehand.
    if (any(all.vars(arguments$subset) %in% model$index)) {
      data <- data[eval(arguments$subset, data), ]
      arguments$subset <- NULL
    }
  }
  do.call(model$fun, c(list(as.formula(model$formula), data = data), arguments), envir = globalenv())
}

# The option `vcov` names a covariance function and its options.
covariance <- function(fun, ...) list(`function` = fun, options = list(...))
as_function <- function(v) function(x) do.call(v$`function`, c(list(x), v$options))

# `run` takes the fitted model and the options, and returns what is expected.
record <- function(model, fun, options, run, other = NULL) {
  warned <- character()
  m <- NULL
  expect <- withCallingHandlers(
    tryCatch({
      m <- fit(model)
      run(m, options)
    }, error = function(e) list(error = conditionMessage(e))),
    warning = function(w) {
      warned <<- union(warned, conditionMessage(w))
      invokeRestart("muffleWarning")
    }
  )
  describe <- function(m) list(`function` = m$fun, options = m$options)
  case <- list(
    data = model$data, formula = model$formula, index = model$index, model = describe(model)
  )
  if (!is.null(other)) case$other <- c(describe(other), formula = other$formula)
  case <- c(case, list(`function` = fun, options = options, expect = expect))
  if (is.null(expect$error)) case$flaw <- flaw(case, m, warned)
  if (length(warned)) case$warnings <- I(warned)
  cases[[length(cases) + 1]] <<- case
}

# Lists are objects, matrices are arrays of rows, and I() keeps a vector of one an array.
json <- function(x) {
  array <- function(items) paste0("[", paste(items, collapse = ","), "]")
  if (is.null(x)) return("null")
  if (is.list(x)) {
    pairs <- sprintf('"%s":%s', names(x), vapply(x, json, ""))
    return(paste0("{", paste(pairs, collapse = ","), "}"))
  }
  if (is.matrix(x)) return(array(apply(x, 1, function(row) json(I(row)))))
  items <- if (is.character(x)) {
    encodeString(as.vector(x), quote = '"')
  } else if (is.logical(x)) {
    ifelse(is.na(x), "null", tolower(x))
  } else {
    ifelse(is.finite(x), sprintf("%.17g", as.numeric(x)), "null")
  }
  if (length(x) == 1 && !inherits(x, "AsIs")) items else array(items)
}

numbers <- function(x) I(as.numeric(x))

write_cases <- function(file) {
  packages <- c("base", "plm", "sandwich", "lmtest", "car")
  versions <- sapply(packages, function(p) packageDescription(p)$Version, simplify = FALSE)
  lines <- paste(vapply(cases, json, ""), collapse = ",\n")
  writeLines(c(paste0('{"versions":', json(versions), ',"cases":['), lines, "]}"), file)
  failed <- sum(vapply(cases, function(case) !is.null(case$expect$error), TRUE))
  message(file, ": ", length(cases), " cases, of which ", failed, " are errors in R")
  cases <<- list()
}
