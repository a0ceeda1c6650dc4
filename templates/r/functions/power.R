# The power of a chi-square test, from the true and the null noncentrality.
# It rejects large statistics, unless the true fit is better than the null hypothesis says.
chisq_power <- function(df, alpha, true, null = 0) {
  share <- if (true >= null) 1 - alpha else alpha
  critical <- root(function(x) chisq_below(x, df, null) - share, 0, 2 * (df + null) + 100)
  below <- chisq_below(critical, df, true)
  if (true >= null) 1 - below else below
}
