# Formulas drawn at random from a small grammar. In a template, a capital in braces is drawn anew.

grammar <- list(
  # numbers
  N = c("x", "z", "w", "m", "k", "n", "gdp.pc", "lambda", "`my var`", "année", "scale", "x", "z"),
  C = c("2", "3", "0.5", "10", "1e5", "1e-3", "2L", "1.50", "-1", "7"),
  E = c(
    "{N}", "{N}", "{N}", "{N}", "{E}+{E}", "{E} - {C}", "{N}*{E}", "{E}/w", "{N}^2", "-{N}", "({E})",
    "{C}*{N}", "{V}", "{V}", "{N} %% 3", "{N}%/%2", "({L})*{N}", "{N} - mean({N}, na.rm=TRUE)",
    "{N}/sd({N}, na.rm = T)", "{N} - median(x)", "{N}/max(w)", "2^-k"
  ),
  V = c(
    "log(w)", "log(w, {C})", "log(abs({E})+1)", "sqrt({N})", "exp({N})", "abs({E})", "sign({E})",
    "asinh({E})", "round({E})", "round({N}, 1)", "round({N}, digits=2)", "signif({N}, 2)",
    "floor({E})", "ceiling({N})", "pmin({E}, {C})", "pmax({N}, {N}, na.rm=TRUE)", "log1p({N})",
    "ifelse({L}, {E}, {C})", "as.numeric({L})", "as.numeric({A})", "as.integer({N})"
  ),
  # conditions
  L = c(
    "b", "l", "{E} > 0", "{N}<={N}", "k == 2", "n != 1", "g == 'a'", "s != \"u\"", "f == 'low'",
    "!{L}", "{L} & {L}", "{L}|{L}", "({L})", "is.na({N})", "k %in% c(1,3)", "n %in% -1:2",
    "s %in% c('u', NA)", "g >= 'b'", "d > '2000-01-01'"
  ),
  # factors
  A = c(
    "f", "factor(k)", "as.factor(n)", "factor(s)", "ordered(k)", "ordered(g)", "factor({L})",
    "cut({N}, 3)", "cut({E}, c(-Inf, 0, 1.5, Inf))", "cut({N}, c(-1, 0, 2), right=FALSE)",
    "relevel(f, 'high')", "relevel(factor(g), ref=2)", "interaction(h, {G})", "factor(sign({N}))",
    "factor(k, levels=4:2)", "factor(h, labels=c('N','Y'))", "factor(pmin(k, 2) * {C})"
  ),
  G = c("g", "h", "s", "f", "b", "l", "class", "`2nd`", "g", "h"),
  # variables, and the formula's operators
  X = c(
    "{N}", "{N}", "{N}", "{N}", "{G}", "{G}", "{G}", "{G}", "{A}", "{A}", "{V}", "I({E})", "I({L})",
    "poly(x, 2)", "poly({N}, 2, raw=TRUE)", "scale({E})", "ifelse({L}, 'p', {G})", "d"
  ),
  T = c(
    rep("{X}", 8), "{T}:{T}", "{X}:{X}", "{X}*{X}", "{X} * {T}", "{X}/{T}", "{X} %in% {X}", "({S})",
    "({S})^2", "({S}):{X}", "({S}) / {X}"
  ),
  S = c("{T} + {T}", "{T} + {T}", "{T}", "{S} + {T}", "{S} - {T}"),
  R = c(rep("{S}", 6), "0 + {S}", "{S} - 1", "-1 + {S}", "{S} + offset({N})", "{S} + 0 + {T}"),
  Y = c("y", "y", "y", "y", "log(w)", "I(y - {N})", "m"),
  # plm's shifts
  Q = c("x", "z", "m", "k", "y", "log(w)", "x*z", "{P}"),
  P = c("lag({Q})", "lag({Q}, 2)", "lead({Q})", "diff({Q})", "plm::lag({Q}, -1)", "diff({Q}, 2)"),
  Z = c("y", "y", "log(w)", "{P}"),
  H = c("g", "h", "s", "f", "b", "l"),
  U = c(
    "{P}", "{P}", "{P}", "lag({Q}, 0:2)", "lead({Q}, c(2, 1))", "diff({Q}, 1:2)", "lag({H})", "{H}",
    "I({P}^2)", "I({P} > 0)", "abs({P})", "{U}:{H}", "{P} * gdp.pc", "{U} + {U}", "year"
  )
)

draw <- function(template) {
  while ((at <- regexpr("\\{.\\}", template)) > 0) {
    if (nchar(template) > 150) return(NULL)
    choice <- sample(grammar[[substr(template, at + 1, at + 1)]], 1)
    template <- paste0(substr(template, 1, at - 1), choice, substring(template, at + 3))
  }
  template
}

random_cases <- function(count, seed) {
  set.seed(seed)
  short <- function(template) repeat if (!is.null(text <- draw(template))) return(text)
  lapply(seq_len(count), function(i) {
    if (i %% 8 == 0) return(list(formula = short("{Z} ~ {U} + {U}"), panel = TRUE))
    case <- list(formula = short("{Y} ~ {R}"))
    if (i %% 8 == 1) case$subset <- short("{L}")
    case
  })
}
