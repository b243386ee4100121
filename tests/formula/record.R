# Records R's model matrices for the tests in this folder.
#
#   Rscript tests/formula/record.R                    writes data.json, written.json, random.json
#   Rscript tests/formula/record.R 3000 7 more.json   writes 3,000 other random cases, from seed 7
#
# A column is kept as one weighted sum, so that the files stay small.

invisible(Sys.setlocale("LC_ALL", "en_US.UTF-8"))
suppressMessages(library(plm))
# contr.poly leaves rounding noise where the value is zero, which no relative tolerance can match.
contr.clean <- function(...) (function(x) replace(x, abs(x) < 1e-14, 0))(contr.poly(...))
options(plm.fast = FALSE, contrasts = c("contr.treatment", "contr.clean"))
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
for (part in c("data.R", "written.R", "random.R")) source(file.path(here, part), encoding = "UTF-8")

checksums <- function(columns, rows) I(unname(colSums(as.matrix(columns) * (2 + sin(rows)))))

frame_of <- function(case) {
  formula <- as.formula(case$formula, env = globalenv())
  subset <- if (!is.null(case$subset)) str2lang(case$subset)
  if (isTRUE(case$panel)) {
    panel <- pdata.frame(data, index = c("country", "year"))
    frame <- model.frame(panel, formula)
    key <- function(d) paste(d$country, d$year)
    rows <- match(key(index(frame)), key(data))
    # plm keeps unused levels as columns of zeros, which the fit then drops.
    for (j in which(vapply(frame, is.factor, NA))) frame[[j]] <- droplevels(frame[[j]])
    list(frame = frame, rows = rows, X = model.matrix(frame, model = "pooling"))
  } else {
    used <- if (is.null(case$columns)) data else data[case$columns]
    frame <- eval(bquote(model.frame(formula, used, subset = .(subset), drop.unused.levels = TRUE)))
    # R refuses a factor with one level even if the formula only subtracts it.
    held <- attr(terms(frame), "factors")
    unused <- if (length(held)) rowSums(held) == 0 else TRUE
    labelled <- vapply(frame, function(v) is.factor(v) || is.character(v), NA)
    for (j in which(unused & labelled)) frame[[j]] <- numeric(nrow(frame))
    list(frame = frame, rows = as.integer(rownames(frame)), X = model.matrix(terms(frame), frame))
  }
}

answer <- function(case) {
  found <- frame_of(case)
  X <- found$X
  y <- as.numeric(found$frame[[1]])
  offset <- model.offset(found$frame)
  if (!nrow(X)) stop("no rows")
  if (!all(is.finite(c(X, y, offset)))) stop("infinite values")
  result <- list(
    names = I(as.character(colnames(X))),
    dropped = I(setdiff(seq_len(nrow(data)), found$rows) - 1L),
    sums = checksums(cbind(X, y), found$rows)
  )
  if (!isTRUE(case$panel)) result$assign <- I(attr(X, "assign"))
  if (!is.null(offset)) result$offset <- checksums(as.numeric(offset), found$rows)
  if (isTRUE(case$predict)) {
    right <- delete.response(terms(found$frame))
    levels <- .getXlevels(terms(found$frame), found$frame)
    new <- model.frame(right, newdata, xlev = levels, na.action = na.pass)
    result$predicted <- unname(model.matrix(right, new, contrasts.arg = attr(X, "contrasts")))
  }
  result
}

record <- function(cases, path) {
  lines <- vapply(cases, function(case) {
    failed <- function(e) list(error = substr(conditionMessage(e), 1, 70))
    result <- tryCatch(suppressWarnings(answer(case)), error = failed)
    jsonlite::toJSON(c(case, result), auto_unbox = TRUE, digits = I(13), na = "null")
  }, "")
  writeLines(c("[", paste(lines, collapse = ",\n"), "]"), path)
}

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments)) {
  record(random_cases(as.integer(arguments[1]), as.integer(arguments[2])), arguments[3])
} else {
  versions <- list(R = as.character(getRversion()), plm = as.character(packageVersion("plm")))
  tables <- list(versions = versions, data = data, newdata = newdata, sorted = sort(awkward_text),
                 numbers = awkward_numbers, spelt = as.character(awkward_numbers))
  jsonlite::write_json(tables, file.path(here, "data.json"), dataframe = "columns", digits = NA,
                       na = "null")
  record(written_cases, file.path(here, "written.json"))
  record(random_cases(400, 1), file.path(here, "random.json"))
}
