# Writes the R files of this folder. Run `Rscript write.R` here; it needs plm.
library(plm)

kinds <- data.frame(
  whole = c(1L, NA, -3L),
  real = c(0.1, NA, Inf),
  truth = c(TRUE, NA, FALSE),
  text = c("C\u00f4te", NA, "NA"),
  size = factor(c("small", NA, "large"), levels = c("small", "medium", "large")),
  day = as.Date(c("1959-12-31", NA, "2020-02-29")),
  moment = as.POSIXct(c("2020-01-01 00:00", NA, "2020-07-01 12:30"), tz = "Europe/Paris"),
  falling = 3:1,
  deferred = as.character(c(10L, NA, 30L))
)
saveRDS(kinds, "kinds.rds")
saveRDS(kinds, "kinds_version2.rds", version = 2, compress = "bzip2")
saveRDS(kinds, "kinds_ascii.rds", ascii = TRUE, compress = FALSE)
save(kinds, file = "kinds.RData", compress = "xz")

firms <- data.frame(
  firm = c("b", "b", "b", "a", "a"),
  year = c(1990, 1991, 1993, 1990, 1991),
  y = c(1.5, 2.5, 3.5, 4.5, 5.5)
)
saveRDS(pdata.frame(firms, index = c("firm", "year")), "panel.rds")
saveRDS(pdata.frame(firms, index = c("firm", "year"), drop.index = TRUE), "panel_dropped.rds")

note <- "not a table"
save(firms, kinds, note, file = "several.RData")
saveRDS(1:3, "vector.rds")

odd <- data.frame(x = c(1, 2), row.names = c("Ohio", "Utah"))
odd$grade <- ordered(c("low", "high"), levels = c("low", "high"))
odd$pair <- matrix(c(1, 2, 3, 4), 2)
odd$nested <- list(1, 2:3)
saveRDS(odd, "odd.rds")

# As haven::read_dta and haven::read_sav(user_na = TRUE) leave a labelled column.
survey <- data.frame(id = 1:3)
survey$vote <- structure(c(1, 2, 9), labels = c(yes = 1, no = 2), class = "haven_labelled")
survey$age <- structure(
  c(30, 99, -2), na_values = 99, na_range = c(-9, -1),
  class = c("haven_labelled_spss", "haven_labelled")
)
saveRDS(survey, "survey.rds")
