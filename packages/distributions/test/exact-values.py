# Writes mpmath's derivatives and its values at extreme parameters: python exact-values.py > exact-values.json
import json
from mpmath import mp, mpf, diff, exp, expm1, log, log1p, loggamma, erfc, ncdf, gammainc, betainc, pi, sqrt, re, erfinv

mp.dps = 150
S = lambda x: loggamma(x) - (x - 0.5) * log(x) + x - log(2 * pi) / 2
PRIMITIVES = {
    "lgamma": (lambda x: re(loggamma(x)), [-7.3, -0.2, 1e-9, 0.7, 1.0000001, 1.9999, 9.99, 10.01, 1e9]),
    "lgamma1p": (lambda x: loggamma(1 + x), [1e-12, 0.8]),
    "stirlingError": (S, [1e-6, 2.5, 10.5, 1e12]),
    "erfc": (erfc, [-4, -0.3, 0.49, 0.51, 3, 6.2, 6.4, 25]),
    "standardCdf": (ncdf, [-30, -0.5, 2]),
    "standardLogCdf": (lambda z: log(ncdf(z)), [-1e5, -40, -3.01, -2.99, -0.9, 0.3, 9]),
    "standardQuantile": (lambda p: sqrt(2) * erfinv(2 * p - 1), [1e-12, 0.24, 0.26, 0.5000001, 0.99]),
    "log1pExp": (lambda x: log1p(exp(x)), [-50, -1e-9, 3, 50]),
    "log1mExp": (lambda x: log(-expm1(x)), [-50, -0.5, -1e-9]),
    "logCdfOfLogHazard": (lambda x: log(-expm1(-exp(x))), [-50, -7, -6.8, 0.1, 4]),
    "log1pDeficit": (lambda x: x - log1p(x), [-0.9, -0.19, 1e-9, 0.21, 1e9]),
    "log1pRatio": (lambda x: log1p(x) / x, [-0.9, -0.19, 1e-9, 0.21, 1e9]),
    "expm1Ratio": (lambda x: expm1(x) / x, [-30, -0.9, 1e-9, 1.1, 30]),
}
tail = lambda t, df: betainc(df / 2, 0.5, 0, df / (df + t * t), regularized=True) / 2
gev = lambda x, m, s, k: log1p(k * (x - m) / s) / k if k else (x - m) / s
counts = lambda y, m, k: loggamma(y + k) - loggamma(k) - loggamma(y + 1) + k * log(k / (k + m)) + y * log(m / (k + m))
FUNCTIONS = {
    "negativeBinomial.logDensity": (counts, [(0, 3, 1e12), (4, 3, 1e12), (70, 60, 1e10), (3, 1e6, 1e-8), (2, 2, 1)]),
    "negativeBinomial.logSurvival": (
        lambda y, m, k: log(betainc(y + 1, k, 0, m / (k + m), regularized=True)), [(3, 2, 1e-9), (5, 2, 1e9), (1, 4, 2)]),
    "poisson.logDensity": (lambda y, m: y * log(m) - m - loggamma(y + 1), [(1e12, 1.000001e12), (100, 1e-30)]),
    "binomial.logDensity": (
        lambda y, n, p: loggamma(n + 1) - loggamma(y + 1) - loggamma(n - y + 1) + y * log(p) + (n - y) * log1p(-p),
        [(3, 1e12, 1e-12), (3, 10, 0.5)]),
    "gamma.logDensity": (lambda x, a, r: a * log(r) + (a - 1) * log(x) - r * x - loggamma(a), [(1e9, 1.0001e9, 1), (2, 1, 1)]),
    "gamma.logSurvival": (
        lambda x, a, r: log(gammainc(a, r * x, regularized=True)), [(0.5, 1e-10, 1), (3, 1, 1), (4, 2, 1), (1, 2, 1), (1e4, 3, 1)]),
    "beta.logCdf": (lambda x, a, b: log(betainc(a, b, 0, x, regularized=True)), [(0.3, 1, 1), (0.2, 0.5, 2), (0.9, 3, 2)]),
    "studentT.logDensity": (
        lambda t, df: loggamma((df + 1) / 2) - loggamma(df / 2) - log(df * pi) / 2 - (df + 1) / 2 * log1p(t * t / df),
        [(2, 1e12), (1e200, 3), (0.5, 1)]),
    "studentT.logCdf": (lambda t, df: log(tail(t, df)), [(-1e200, 3), (-3, 2), (-3, 1e7), (-0.5, 1)]),
    "weibull.logCdf": (lambda x, k, s: log(-expm1(-((x / s) ** k))), [(1e-100, 5, 2), (3, 1, 1)]),
    "extremeValue.logDensity": (
        lambda x, m, s, k: -log(s) - (1 + k) * gev(x, m, s, k) - exp(-gev(x, m, s, k)), [(2, 0, 1, 0), (2, 1, 3, -0.4)]),
}
# The counts and the trials are data, and have no derivative.
first = lambda name: 2 if name.startswith("binomial") else 1
partial = lambda f, args, j, order: diff(lambda v: f(*map(mpf, args[:j]), v, *map(mpf, args[j + 1 :])), args[j], order)
print(json.dumps({
    "primitives": {name: [[x] + [float(diff(f, mpf(x), k)) for k in range(4)] for x in xs] for name, (f, xs) in PRIMITIVES.items()},
    "functions": [
        {"name": name, "data": args[: first(name)], "par": args[first(name) :], "value": float(f(*map(mpf, args))),
         **{key: [float(partial(f, args, j, order)) for j in range(first(name), len(args))] for key, order in (("slopes", 1), ("curvatures", 2))}}
        for name, (f, cases) in FUNCTIONS.items() for args in cases],
}))
