# A small panel in shuffled order, with gaps, missing cells and awkward names.

simulate <- function(n) {
  pick <- function(values) values[sample(rep_len(seq_along(values), n))]
  holes <- function(values) replace(values, sample(n, ceiling(n / 12)), NA)
  real <- function() round(rnorm(n), 3)
  data.frame(
    y = real(), x = real(), z = real(), w = round(exp(rnorm(n)), 3), m = holes(real()),
    k = pick(1:4), n = holes(pick(-3:5)), e = pick(c(0.5, 1, 100000, 123456, 0.0001)),
    g = pick(c("b", "a", "C")), h = pick(c("no", "yes")), s = holes(pick(c("u", "V", "w"))),
    f = factor(pick(c("low", "mid", "high")), levels = c("mid", "unused", "low", "high")),
    b = pick(c(TRUE, FALSE)), l = holes(pick(c(TRUE, FALSE))),
    t = pick(c("_x", "10", "9", "a", "A", "b", "B", "é", "a b", "(z)")),
    d = as.Date("1999-12-30") + pick(c(0, 1, 2, 40, 400)),
    gdp.pc = round(runif(n, 1, 9), 2), lambda = real(), scale = real(), class = pick(c("p", "q")),
    `my var` = real(), `2nd` = pick(c("i", "ii")), année = real(), `in` = real(),
    check.names = FALSE
  )
}

set.seed(1)
grid <- expand.grid(year = 1968:1977, country = c("USA", "UK", "Côte d'Ivoire", "france", "Japan"),
                    stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE)
grid <- grid[sample(setdiff(1:50, c(4, 11, 12, 27, 50))), ]
data <- cbind(grid, simulate(nrow(grid)))
newdata <- cbind(grid[1:4, ], simulate(12)[1:4, ])
rownames(data) <- rownames(newdata) <- NULL

letters_used <- strsplit("aAbBeEéÉèêëzZoOöøñnNçcßsł019 _-.,'()&/+$%", "")[[1]]
awkward_numbers <- signif(rnorm(200), sample(c(1:4, 14), 200, TRUE)) * 10^sample(-8:12, 200, TRUE)
awkward_numbers <- as.numeric(sprintf("%.14g", awkward_numbers))
awkward_text <- unique(replicate(400, paste(sample(letters_used, sample(4, 1), TRUE), collapse = "")))
