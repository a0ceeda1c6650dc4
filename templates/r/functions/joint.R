# The chance that correlated z statistics are all significant, by inclusion and exclusion of those that are not.
all_significant <- function(means, correlations, alpha) {
  bound <- qnorm(1 - alpha / 2)
  none_significant <- function(means, covariance) {
    sd <- sqrt(covariance[1, 1])
    if (length(means) == 1) return(pnorm(bound, means, sd) - pnorm(-bound, means, sd))
    slopes <- covariance[-1, 1] / sd^2
    given_first <- covariance[-1, -1, drop = FALSE] - outer(slopes, covariance[-1, 1])
    others <- function(z) none_significant(means[-1] + slopes * (z - means[1]), given_first)
    integrate(function(z) dnorm(z, means[1], sd) * sapply(z, others), -bound, bound, rel.tol = 1e-7)$value
  }
  sets <- unlist(lapply(seq_along(means), combn, x = length(means), simplify = FALSE), recursive = FALSE)
  1 + sum(sapply(sets, function(s) (-1)^length(s) * none_significant(means[s], correlations[s, s, drop = FALSE])))
}
