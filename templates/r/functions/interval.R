# Each limit is the noncentrality that makes the statistic a given quantile, or 0 if none does.
rmsea_interval <- function(statistic, df, N, G, confidence) {
  limit <- function(share) {
    excess <- function(ncp) chisq_below(statistic, df, ncp) - share
    if (excess(0) <= 0) 0 else root(excess, 0, 2 * statistic + 100)
  }
  sqrt(G * c(limit((1 + confidence) / 2), limit((1 - confidence) / 2)) / (df * (N - G)))
}
