# Writes r-values.json, the data and expected values of the tests: Rscript r-values.R
library(jsonlite)
library(MASS)

figures <- function(fit) list(
  par = unname(coef(fit)), se = unname(sqrt(diag(vcov(fit)))), profile = unname(confint(fit)),
  logLik = c(logLik(fit)), aic = AIC(fit), bic = BIC(fit))

treated <- subset(Puromycin, state == "treated")
plain <- nls(rate ~ Vm * conc / (K + conc), treated, list(Vm = 200, K = 0.05),
  control = nls.control(tol = 1e-7, nDcentral = TRUE))
weighted <- update(plain, weights = 1 / treated$rate)

line <- lm(dist ~ speed, cars)
new <- data.frame(speed = c(10, 21))
huber <- rlm(dist ~ speed, cars, acc = 1e-13, maxit = 200)

logistic <- glm(am ~ wt, binomial, mtcars, control = glm.control(1e-14))
chance <- predict(logistic, data.frame(wt = 3), type = "response", se.fit = TRUE)

p <- c(0.01, 0.5, 0.95, 0.999999)
df <- c(1, 2.5, 10, 300, 1e5)
byDf <- function(quantile) t(sapply(df, quantile))

write_json(digits = I(13), auto_unbox = TRUE, path = "r-values.json", list(
  puromycin = c(treated[c("conc", "rate")], figures(plain), list(weighted = figures(weighted))),
  cars = c(cars, figures(line), list(
    at = new$speed,
    confidence = unname(predict(line, new, interval = "confidence")),
    prediction = unname(predict(line, new, interval = "prediction", level = 0.9)),
    huber = list(par = unname(coef(huber)), scale = 1.345 * huber$s))),
  mtcars = c(mtcars[c("wt", "am")], figures(logistic), list(
    wald = unname(confint.default(logistic)), chance = unname(c(chance$fit, chance$se.fit)))),
  quantiles = list(
    p = p, df = df, normal = qnorm((1 + p) / 2), t = byDf(function(v) qt((1 + p) / 2, v)),
    chiSquared = byDf(function(v) qchisq(p, v)), f4 = byDf(function(v) qf(p, 4, v)))))
