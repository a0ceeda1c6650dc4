# The critical value at which beta / alpha has the given ratio. Both can be minute, hence the logarithms.
balanced_critical_value <- function(df, ncp, beta_alpha_ratio) {
  j <- seq(0, ncp + 50, by = max(1, floor(sqrt(ncp) / 20)))
  excess <- function(x) {
    terms <- dpois(j, ncp / 2, log = TRUE) + pchisq(x, df + 2 * j, log.p = TRUE)
    log_beta <- max(terms) + log(j[2] * sum(exp(terms - max(terms))))
    log_beta - pchisq(x, df, lower.tail = FALSE, log.p = TRUE) - log(beta_alpha_ratio)
  }
  root(excess, 1e-30, 2 * (df + ncp) + 100)
}
