# Writes R's values at seeded arguments that reach far into the tails: Rscript r-values.R 12 > r-values.json
# The number is how many sets of arguments each distribution gets.
set.seed(1)
count <- as.integer(commandArgs(TRUE)[1])
# Few digits keep the file short, and read back exactly.
short <- function(x) as.numeric(sprintf("%.5e", x))
spread <- function(from, to) short(10^runif(1, from, to))
chance <- function() switch(sample(4, 1), spread(-250, -10), spread(-10, 0), short(runif(1)), 1 - spread(-12, -1))
family <- function(stem, draw, named = identity, whole = FALSE) lapply(seq_len(count), function(i) {
  repeat {
    par <- draw()
    call <- function(kind, at, ...) suppressWarnings(do.call(paste0(kind, stem), c(list(at), as.list(named(par)), list(...))))
    x <- call("q", chance(), lower.tail = runif(1) < 0.5)
    x <- if (whole) x else short(x)
    p <- chance()
    row <- list(par = I(par), x = x, p = p, logDensity = call("d", x, log = TRUE), cdf = call("p", x),
      logCdf = call("p", x, log.p = TRUE), logSurvival = call("p", x, lower.tail = FALSE, log.p = TRUE), quantile = call("q", p))
    if (all(is.finite(unlist(row))) && (whole || min(abs(x), abs(row$quantile)) > 1e-290)) return(row)
  }
})
# R has no extreme value distribution, but a power of an exponential variable is one.
hazard <- function(x, m, s, k) exp(-log1p(k * (x - m) / s) / k)
dgev <- function(x, m, s, k, log) dexp(hazard(x, m, s, k), log = TRUE) + (k + 1) * log(hazard(x, m, s, k)) - log(s)
pgev <- function(x, m, s, k, lower.tail = TRUE, log.p = FALSE) pexp(hazard(x, m, s, k), 1, !lower.tail, log.p)
qgev <- function(p, m, s, k, lower.tail = TRUE) m + s * expm1(-k * log(qexp(p, 1, !lower.tail))) / k
special <- function(f, draw) lapply(seq_len(2 * count), function(i) { x <- draw(); c(x, f(x)) })
sign <- function() sample(c(-1, 1), 1)
values <- list(
  distributions = list(
    normal = family("norm", function() c(short(rnorm(1)), spread(-3, 6))),
    logNormal = family("lnorm", function() c(short(rnorm(1)), spread(-1, 1))),
    studentT = family("t", function() spread(-0.3, 9)),
    exponential = family("exp", function() spread(-9, 9)),
    gamma = family("gamma", function() c(spread(-3, 4), spread(-6, 6))),
    beta = family("beta", function() c(spread(-2, 3), spread(-2, 3))),
    weibull = family("weibull", function() c(spread(-1, 1), spread(-6, 6))),
    extremeValue = family("gev", function() c(0, spread(-3, 3), sign() * spread(-12, -2))),
    poisson = family("pois", function() spread(-6, 5), whole = TRUE),
    binomial = family("binom", function() c(ceiling(spread(0, 4)), spread(-6, 0)), whole = TRUE),
    negativeBinomial = family("nbinom", function() c(spread(-3, 3), spread(-2, 3)), function(p) c(mu = p[1], size = p[2]), TRUE)
  ),
  lgamma = special(lgamma, function() switch(sample(4, 1), spread(-300, 300), spread(-1, 2), -short(runif(1, 0, 40)), sample(2, 1) + sign() * spread(-3, 0))),
  erfc = special(function(x) 2 * pnorm(-sqrt(2) * x), function() sign() * spread(-2, 1.4)),
  log1pExp = special(function(x) -plogis(-x, log.p = TRUE), function() sign() * spread(-2, 2.8))
)
cat(jsonlite::toJSON(values, digits = I(17), auto_unbox = TRUE))
