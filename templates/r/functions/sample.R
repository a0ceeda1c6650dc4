# The target must be met at N, and missed at the next smaller total that splits into the groups.
check_smallest <- function(N, allocation, what, at, at_least = -Inf, at_most = Inf, tolerance = 1e-6) {
  slack <- tolerance / 100  # a share of N, so that rounding error does not decide a tie
  meets <- function(value) value >= at_least && value <= at_most
  target <- if (is.finite(at_least)) at_least else at_most
  line <- "N = %.0f %s the target: %s %.7g against %g"
  fewer <- N - sum(allocation)
  if (length(allocation) > 1) check(N %% sum(allocation) == 0, "N = %.0f splits into whole groups", N)
  check(meets(at(N * (1 + slack))), line, N, "meets", what, at(N), target)
  if (fewer <= length(allocation)) return(note("No smaller sample is possible."))
  check(!meets(at(fewer * (1 - slack))), line, fewer, "misses", what, at(fewer), target)
}

# Each group's size / (1 - dropout), rounded up. Whole numbers keep it exact.
check_recruits <- function(N, allocation, dropout, total, per_group = NULL) {
  sizes <- (N * allocation) %/% sum(allocation)
  rounded_up <- order(-((N * allocation) %% sum(allocation)))[seq_len(N - sum(sizes))]
  sizes[rounded_up] <- sizes[rounded_up] + 1
  kept <- dropout[["of"]] - dropout[["lost"]]
  recruits <- (sizes * dropout[["of"]] + kept - 1) %/% kept
  check_count("N to recruit", sum(recruits), total)
  for (g in seq_along(per_group)) check_count(paste("N to recruit in group", g), recruits[g], per_group[g])
}
{% if recommendation %}

# A model can be fitted only if every group has more cases than variables.
fewest_cases <- function(variables, allocation) ceiling((variables + 1) / min(allocation)) * sum(allocation)
{% endif %}
