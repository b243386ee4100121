# Formulas written out, one to a line.

lines_of <- function(text) strsplit(trimws(text), "\n")[[1]]
cases_of <- function(text, ...) lapply(lines_of(text), function(line) list(formula = line, ...))

operators <- r"---(
y ~ x
y ~ 1
y ~ 0
y ~ x + z - 1
y ~ -1 + x
y ~ 0 + x + 1
y ~ x - 0
y ~ x + z - x
y ~ x - m
y ~ x + x + z
y ~ x:z + x
y ~ z:x + x:z
y ~ x * z * w
y ~ x * z * w - x:z:w
y ~ (x + z + w)^2
y ~ (x + g + h)^3
y ~ (x + z)**2
y ~ (x + z) * (g + h)
y ~ (x + z):(g + h)
y ~ g / x
y ~ g / h / x
y ~ (g + h) / x
y ~ g / (x + z)
y ~ x %in% g
y ~ g + h %in% g
y ~ (x + z) %in% (g + h)
y ~ g:h
y ~ g + g:h
y ~ x:z + x:g
y ~ 0 + g + h
y ~ 0 + x + g:h + h
y ~ 0 + x:g + x:h
y ~ 0 + g * h
y ~ g:h:f + g:h
y ~ g * h * b
y ~ 0 + b + g
y ~ x^2
y ~ x + y
y ~ x + x:y
y ~ +x + -z
y ~ x - (z - 1)
y ~ (x - 1) * g
y ~ x * 1
y ~ 1 * x
y ~ x:1
y ~ x + NULL
y ~ x + offset(z)
y ~ offset(log(w)) + g + offset(m)
y ~ x + offset(z):g
)---"

names_and_types <- r"---(
log(gdp.pc) ~ lambda + scale + class
y ~ scale(scale) + log(gdp.pc):class
`my var` ~ `2nd` * année + `in`
y ~ I(`my var`^2) + factor(`2nd`) + `x`
y ~ t
y ~ country
y ~ f + s + l
y ~ d
y ~ factor(d)
y ~ as.numeric(d) + I(d > "2000-01-01") + I(d >= as.Date("2000-01-01"))
y ~ I(d - as.Date("2000-01-01"))
y ~ factor(e)
y ~ as.factor(year)
y ~ x + factor(year) + factor(country)
b ~ x
I(y > 0) ~ x
I(y - x) ~ z
y - x ~ z
y / w ~ x
-y ~ x
scale(y) ~ x
y ~ I(x*1e5) + I(z*100000L) + I(x*1e-4) + I(x*0.001) + I(x*123456.7890) + I(x*.5) + I(0x10*x)
y ~ I(g=='a') + I(country=="Côte d'Ivoire") + I(g != "a\"b\\")
y ~ I(x+z+w+gdp.pc+lambda+scale+année+x*z+w*gdp.pc+lambda*scale+année*x+z*w+gdp.pc*lambda+scale*année)
y ~ ifelse(country %in% c("USA", "UK", "Japan", "Germany", "Italy", "Canada", "Australia", "New Zealand"), 1, 0)
)---"

expressions <- r"---(
y ~ I(x^2) + I(k^2) + I(k**3)
y ~ ifelse(b, f, 0) + ifelse(x > 0, "p", f)
y ~ I(-x^2) + I(2^-k) + I(2^k^2) + I((-2)^k)
y ~ I(x - z - w) + I(x / w / 2) + I(x + z * w)
y ~ I(n %% 3) + I(n %/% 2) + I(x %% -0.3) + I(-k %% 3) + I(2 * k %/% 3)
y ~ I(w %/% 0.1) + I(k %/% 0.1) + I(k %% 0.1)
y ~ I(z > 0)
y ~ (z > 0) + (x <= 0):w
y ~ I(g == "b") * x
y ~ I(g < "b") + I(f == "low") + I(g == s)
y ~ I(m > 0 & b)
y ~ I(m > 0 | b)
y ~ I(!l) + I(!x > 0 & b | z > 0)
y ~ I(m^0) + I(1^m)
y ~ I(b + l) + I(b * x) + I(TRUE + x)
y ~ I(year %in% 1970:1972) + I(g %in% c("a", "C")) + I(m %in% NA) + I(!k %in% c(1, 3))
y ~ I(k == "2") + I(k %in% c("1", "4"))
y ~ I(x > 100)
y ~ I(year - 1970) + I((year - 1970)^2) + I(pi * x)
y ~ log(w) + log(w, 10) + log(w, base = 2) + log(base = 3, w) + log(w, b = 5)
y ~ log2(w) + log10(w) + log1p(w) + exp(x) + sqrt(w) + abs(x) + sign(x) + asinh(x)
y ~ log(x)
y ~ sqrt(n)
y ~ round(x) + round(x, 2) + round(w * 100, -1) + round(k / 2) + signif(w, 2)
y ~ floor(x) + ceiling(x) + trunc(x) + as.integer(x * 3)
y ~ pmin(x, z) + pmax(x, 0, z) + pmax(m, 0, na.rm = TRUE)
y ~ pmin(m, 1)
y ~ I(x - mean(x)) + I(x / sd(x)) + I(x > median(x)) + I((x - min(x)) / (max(x) - min(x)))
y ~ I(m - mean(m, na.rm = TRUE)) + I(x / sd(m, na.rm = T)) + I(x / var(z)) + I(w / sum(w))
y ~ I(x - mean(x)) + m
y ~ I(x - mean(m))
y ~ is.na(m) + ifelse(is.na(m), 0, m)
y ~ ifelse(m > 0, "up", "down") + ifelse(b, x, NA)
y ~ ifelse(k > 2, TRUE, FALSE) + ifelse(test = b, no = 1, yes = z)
y ~ as.numeric(f) + as.numeric(b) + as.numeric(factor(g)) + as.numeric(as.character(factor(e)))
y ~ as.numeric(t)
y ~ as.character(k) + as.logical(n)
y ~ cbind(x, z) + cbind(a = w, w^2) + cbind(x^2, z^2)
y ~ base::log(w) + stats::poly(x, 2)
y ~ scale(m)
y ~ as.vector(scale(x)) + as.vector(f) + as.vector(b) + as.vector(d)
y ~ factor(k * 100000L) + factor(round(k * 100000L)) + factor(signif(k * 100000L)) + factor(abs(k * 100000L))
y ~ factor(k * 1e15) + factor(k / 1e5) + factor(k / 3) + I(x * 1e300 / 1e300)
y ~ ifelse(x > 0, x, NA_real_) + ifelse(x > 100, "never", z)
y ~ I(gdp.pc %% 0.01) + I(gdp.pc %/% 0.01) + I(x %/% 0.001)
y ~ round(x + 0.0005, 3) + round(gdp.pc, 1) + round(gdp.pc + 0.005, 2) + signif(k * 25, 1)
y ~ cut(e, 3) + cut(year, 9) + cut(w * 1000, 5) + cut(x / 1e4, 3)
y ~ I(f == g) + I(b == "TRUE") + I(e == "1e+05") + I(factor(e) == 100000) + I(factor(k) %in% 1:2)
y ~ as.numeric(interaction(g, f)) + as.numeric(interaction(g, f, drop = TRUE))
y ~ I(poly(x, 2) * z) + log(cbind(w, gdp.pc)) + scale(cbind(x, z))
y ~ poly(x, 1) + poly(z, 1, raw = TRUE)
y ~ poly(m, 2, raw = TRUE)
y ~ poly(year, 5)
y ~ cut(x, 3) + cut(w, 4, labels = FALSE)
y ~ cut(x, quantile(x), include.lowest = TRUE)
y ~ cut(x, quantile(x, c(0, 0.3, 1)))
y ~ cut(year, seq(1965, 1980, 5))
y ~ cut(year, seq(1965, 1980, by = 5), dig.lab = 4, right = FALSE)
y ~ cut(w, c(0, 1, Inf))
y ~ cut(k, 1:4, include.lowest = TRUE, right = FALSE)
y ~ cut(x, c(-9, 0, 1, 9), c("lo", "mid", "hi"), ordered_result = TRUE)
y ~ factor(k, levels = c(3, 1, 2))
y ~ factor(k, labels = "L") + factor(g, labels = c("one", "two", "one"))
y ~ factor(n > 0) + factor(l) + factor(round(x))
y ~ interaction(g, s, drop = TRUE, sep = "_")
y ~ interaction(h, k, lex.order = TRUE)
y ~ I(ordered(k) > 2) + I(ordered(f) >= "low")
y ~ ordered(year)
y ~ 0 + ordered(k)
)---"

predicted <- r"---(
y ~ x + m + g + f + b
y ~ g * h + s:x
y ~ 0 + g:h + l
y ~ factor(year) + as.factor(k) + country
y ~ poly(x, 3)
y ~ poly(x, degree = 2) * g
y ~ poly(x, 2, raw = TRUE)
y ~ poly(x, z, degree = 2)
y ~ scale(x) + scale(z, scale = FALSE) + scale(w, center = FALSE) + scale(lambda, center = 1, scale = 2)
y ~ scale(log(w)):h + poly(log(w), 2)
y ~ ordered(k) * h
y ~ factor(g, levels = c("C", "b", "a"), labels = c("x", "y", "z"))
y ~ factor(k, ordered = TRUE)
y ~ relevel(f, ref = "high") + relevel(f, 3):x
y ~ cut(x, c(-Inf, 0, 1, Inf))
y ~ interaction(g, h)
y ~ I(x > 0) + log(w) + d
)---"

references <- r"---(
y ~ relevel(factor(g), ref = "b")
y ~ relevel(factor(year), "1972")
y ~ relevel(as.factor(k), 3)
)---"

panel <- r"---(
y ~ lag(x)
y ~ lag(y) + x
y ~ lag(x, 2) + lag(x, k = 3)
y ~ lag(x, 0:2)
y ~ lag(x, c(1, 3)) + lag(z, -1:1)
y ~ lag(x, -1) + lead(z) + lead(w, 2)
y ~ lead(x, 1:2)
y ~ diff(x) + diff(z, 2)
y ~ diff(x, lag = 1:2)
diff(y) ~ lag(y) + diff(x) + lag(diff(x))
diff(log(w)) ~ diff(diff(x))
lead(y) ~ lag(lag(x))
y ~ plm::lag(x) + plm::lead(z, 1)
y ~ stats::lag(x, 1) + base::diff(z)
y ~ lag(log(w), 1:2) + log(lag(gdp.pc))
y ~ lag(m)
y ~ lag(g) + lag(f) + lag(b)
y ~ lag(x) * g
y ~ lag(x, 1:2):h
y ~ I(lag(x)^2) + I(x - lag(x)) + I(lag(x) > 0)
y ~ lag(x * z) + lag(x > 0)
y ~ lag(x, shift = "time")
y ~ lag(x) + year
y ~ lag(x) + factor(year) + country
y ~ x + as.numeric(year)
y ~ x + I(year == 1970) + I(country == "UK")
y ~ lag(année) + diff(k)
)---"

subsets <- r"---(
year > 1970
country != "USA" & year %in% 1970:1980
!(country %in% c("UK", "Japan")) | year == 1968
g != "a"
m > 0
!is.na(m) & l
b
x > mean(x)
d >= "2000-01-01"
f != 'mid' & `my var` < 1
year %% 2 == 0
)---"

dotted <- lines_of(r"---(
y ~ .
y ~ . - g
y ~ .^2
y ~ . * x
log(w) ~ . + I(x^2)
I(y - x) ~ .
y ~ x:. - 1
y ~ log(w) + .
)---")

refused <- r"---(
y ~ x + 2
y ~ 2 * x
y ~ x^z
y ~ x +
y ~ x z
y ~ log(g)
y ~ I(1)
y ~ log(k - 1)
y ~ I(x < z < w)
y ~ factor(x > 100)
y ~ relevel(f, "absent")
y ~ poly(k, 4)
y ~ cut(x, c(1, 1, 2))
)---"

written_cases <- c(
  cases_of(operators), cases_of(names_and_types), cases_of(expressions), cases_of(references),
  cases_of(refused), cases_of(predicted, predict = TRUE), cases_of(panel, panel = TRUE),
  lapply(dotted, function(f) list(formula = f, columns = c("x", "y", "g", "w", "my var"))),
  lapply(lines_of(subsets), function(s) list(formula = "y ~ scale(x) + g + factor(year)", subset = s)),
  list(
    list(formula = "y ~ x +\n    z +\n\tfactor(year)\n"),
    list(formula = "y ~ x + # the treatment\n  # w +\n  log(gdp.pc,\n      10)"),
    list(formula = "y~x+g #controls")
  )
)
