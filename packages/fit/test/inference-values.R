# Writes inference-values.json: Rscript inference-values.R > inference-values.json
library(jsonlite)

# Both sets of Puromycin's cells, with one K and with two.
shared <- nls(rate ~ Vm[state] * conc / (K + conc), Puromycin, list(Vm = c(200, 160), K = 0.05), control = list(tol = 1e-7))
apart <- nls(rate ~ Vm[state] * conc / (K[state] + conc), Puromycin, list(Vm = c(200, 160), K = c(0.05, 0.05)), control = list(tol = 1e-7))
test <- anova(shared, apart)
puromycin <- list(
  x = Puromycin$conc, y = Puromycin$rate, groups = as.character(Puromycin$state),
  par = coef(shared), se = coef(summary(shared))[, 2], p = coef(summary(shared))[, 4], aic = AIC(shared),
  profile = suppressMessages(confint(update(shared, control = list(tol = 1e-5)))), F = test$F[2], pF = test$`Pr(>F)`[2]
)

exact <- list(epsilon = 1e-14)
weight <- glm(am ~ wt, binomial, mtcars, control = exact)
both <- glm(am ~ wt + hp, binomial, mtcars, control = exact)
test <- anova(weight, both, test = "LRT")
cars <- list(am = mtcars$am, wt = mtcars$wt, hp = mtcars$hp, deviance = test$Deviance[2], p = test$`Pr(>Chi)`[2], wald = coef(summary(both))[, 4])

# The plain way to a profile interval, and the calls that it takes: nlminb from the estimate, within uniroot.
profiled <- function(logLik, start, j, lower = rep(-Inf, length(start)), tol = 1e-5) {
  calls <- 0
  loss <- function(p) { calls <<- calls + 1; -logLik(p) }
  best <- nlminb(start, loss, lower = lower)
  se <- sqrt(solve(optimHess(best$par, loss, control = list(parscale = abs(best$par))))[j, j])
  calls <- 0
  excess <- function(value) {
    refit <- nlminb(best$par[-j], function(q) loss(append(q, value, j - 1)), lower = lower[-j])
    2 * (refit$objective - best$objective) - qchisq(0.95, 1)
  }
  end <- function(sign) uniroot(excess, sort(c(best$par[j], max(best$par[j] + sign * 5 * se, lower[j]))), tol = tol * se)$root
  ends <- suppressWarnings(c(end(-1), end(1)))
  list(ends = ends, calls = calls)
}
rain <- as.numeric(precip)
levels <- as.numeric(Nile)
profiles <- list(
  normal = profiled(function(p) sum(dnorm(rain, p[1], p[2], log = TRUE)), c(30, 10), 2, c(-Inf, 1)),
  gamma = profiled(function(p) sum(dgamma(rain, p[1], p[2], log = TRUE)), c(4, 0.1), 1, c(0.1, 1e-4)),
  weibull = profiled(function(p) sum(dweibull(levels, p[1], p[2], log = TRUE)), c(5, 1000), 1, c(0.1, 1)),
  logistic = profiled(function(p) sum(dbinom(mtcars$am, 1, plogis(p[1] + p[2] * mtcars$wt + p[3] * mtcars$hp), log = TRUE)), c(0, 0, 0), 2),
  mixture = profiled(
    function(p) sum(log(p[1] * dnorm(faithful$waiting, p[2], p[4]) + (1 - p[1]) * dnorm(faithful$waiting, p[3], p[5]))),
    c(0.4, 55, 80, 6, 6), 1, c(0.01, 0, 0, 1, 1)
  )
)
cat(toJSON(list(puromycin = puromycin, cars = cars, rain = rain, levels = levels, waiting = faithful$waiting, profiles = profiles), digits = 10, auto_unbox = TRUE), "\n")
