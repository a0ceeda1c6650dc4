# pchisq(x, df, ncp), which in R loses accuracy as ncp grows, from its definition as a Poisson mixture
# of central chi-squares. Where the terms are many, they change slowly, and evenly spaced ones suffice.
chisq_below <- function(x, df, ncp) {
  reach <- 7 * sqrt(ncp) + 20
  j <- seq(max(0, floor(ncp / 2 - reach)), ncp / 2 + reach, by = max(1, floor(sqrt(ncp) / 10)))
  weighted.mean(pchisq(x, df + 2 * j), dpois(j, ncp / 2))
}

root <- function(f, from, to) uniroot(f, c(from, to), tol = 1e-30)$root
