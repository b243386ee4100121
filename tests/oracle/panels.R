# The data: three simulated panels, written beside this file, and three from ../shared.

simulate <- function(units, periods, seed) {
  set.seed(seed)
  d <- expand.grid(year = 2000 + seq_len(periods), unit = seq_len(units))[2:1]
  n <- nrow(d)
  t <- d$year - 2000
  by_unit <- rnorm(units)[d$unit]
  by_year <- rnorm(periods)[t]
  noise <- ave(rnorm(n), d$unit, FUN = function(e) stats::filter(e, 0.3, "recursive"))
  d$x1 <- rnorm(n) + rnorm(units)[d$unit] + 0.3 * by_unit + 0.1 * t
  d$x2 <- rnorm(n, 2) + 0.7 * rnorm(periods)[t] + 0.3 * d$x1
  d$z <- rnorm(units)[d$unit]
  d$f <- sample(c("a", "b", "c"), n, replace = TRUE)
  d$region <- c("east", "north", "south", "west")[d$unit %% 4 + 1]
  d$w <- runif(n, 0.5, 3)
  d$y <- 1 + 0.8 * d$x1 - 0.5 * d$x2 + 0.4 * d$z + 0.3 * (d$f == "b") +
    1.5 * by_unit + by_year + noise * runif(units, 0.6, 1.6)[d$unit]
  for (name in c("x1", "x2", "z", "w", "y")) d[[name]] <- round(d[[name]], 4)
  d
}

with_entry_and_exit <- function(d) {
  first <- 2001 + c(2, 0, 0, 1, 3, 0, 0, 2, 0, 1, 0, 4, 0, 0)[d$unit %% 14 + 1]
  last <- max(d$year) - c(0, 2, 0, 1, 0, 3, 0, 1, 0, 0, 2, 0, 1, 0)[d$unit %% 14 + 1]
  d[d$year >= first & d$year <= last, ]
}

# No unit has 2006, unit 5 has one row, and others have holes and missing cells.
with_gaps <- function(d) {
  d <- d[d$year != 2006 & (d$unit != 5 | d$year == 2004), ]
  d <- d[-sample(which(d$unit != 5), 14), ]
  cells <- sample(which(d$unit != 5), 5)
  d$y[cells[1:2]] <- NA
  d$x1[cells[3:4]] <- NA
  d$x2[cells[5]] <- NA
  d[sample(nrow(d)), ]
}

simulated <- list(
  balanced = simulate(12, 8, seed = 1),
  unbalanced = with_entry_and_exit(simulate(16, 9, seed = 2)),
  gapped = with_gaps(simulate(15, 11, seed = 3))
)
SIMULATED <- names(simulated)

panels <- list()
for (name in SIMULATED) {
  file <- paste0(name, ".csv")
  write.csv(simulated[[name]], file, row.names = FALSE, quote = FALSE, na = "")
  panels[[name]] <- list(data = read.csv(file), index = c("unit", "year"), formula = "y ~ x1 + x2")
}

shared <- function(name, unit, formula) {
  data <- read.csv(file.path("..", "..", "..", "shared", "data", paste0(name, ".csv")))
  list(data = data, index = c(unit, "year"), formula = formula)
}
panels$grunfeld <- shared("grunfeld", "company", "invest ~ mvalue + kstock")
panels$Produc <- shared("Produc", "state", "log(gsp) ~ log(pcap) + log(emp) + unemp")
panels$EmplUK <- shared("EmplUK", "firm", "log(emp) ~ log(wage) + log(capital)")
SHARED <- setdiff(names(panels), SIMULATED)

# Subsets in which no unit has every period, so that T and the longest series differ.
STAGGERED <- list(
  balanced = "((unit < 7) & (year > 2002)) | ((unit > 6) & (year < 2007))",
  grunfeld = "((company < 6) & (year > 1941)) | ((company > 5) & (year < 1948))"
)
