// Records R's values for the models of tooling/problems/likelihoods.mjs: the optimum, from a start near it, and
// what nlminb, BFGS and Nelder-Mead reach with their defaults from the naive start. It needs Rscript, or $RSCRIPT.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { likelihoods } from '../../problems/likelihoods.mjs';

const SCRIPT = `
models <- jsonlite::fromJSON(file("stdin"), simplifyDataFrame = FALSE)
one <- function(model) {
  term <- str2lang(model$term)
  start <- unlist(model$start)
  f <- function(p) suppressWarnings(sum(eval(term, c(model$data, setNames(as.list(p), names(start))))))
  value <- function(run) tryCatch(suppressWarnings(run), error = function(e) NA)
  best <- model$near
  for (pass in 1:20) best <- optim(best, f, control = list(parscale = abs(best), reltol = 1e-16, maxit = 1e4))$par
  list(optimum = f(best), nlminb = value(nlminb(start, f)$objective),
       BFGS = value(optim(start, f, method = "BFGS")$value), "Nelder-Mead" = value(optim(start, f)$value))
}
cat(jsonlite::toJSON(setNames(lapply(models, one), sapply(models, "[[", "name")), digits = NA, auto_unbox = TRUE, na = "null", pretty = TRUE))
`;
const { RSCRIPT = 'Rscript' } = process.env;
const recorded = execFileSync(RSCRIPT, ['-e', SCRIPT], { input: JSON.stringify(likelihoods) });
writeFileSync(new URL('../../problems/likelihoods.json', import.meta.url), `${recorded}\n`);
