# The exact chance of an interval no wider than `width`. The interval widens with the statistic until
# its lower limit leaves 0 and then narrows, so the statistics that make it too wide form one range.
rmsea_assurance <- function(width, ncp, df, N, G, confidence) {
  excess <- function(statistic) diff(rmsea_interval(statistic, df, N, G, confidence)) - width
  widest <- qchisq((1 + confidence) / 2, df)
  if (excess(widest) <= 0) return(1)
  out_of_reach <- widest + 2 * (df + ncp) + 200
  first <- root(excess, 0, widest)
  last <- if (excess(out_of_reach) > 0) Inf else root(excess, widest, out_of_reach)
  chisq_below(first, df, ncp) + 1 - chisq_below(last, df, ncp)
}
