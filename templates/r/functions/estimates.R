# The rows of lavaan's parameter table that have these labels, or these terms, such as "y ~ x".
rows_of <- function(fit, names) with(parTable(fit), sapply(names, function(name) {
  term <- trimws(paste(lhs, op, rhs)) == name | op == "~~" & paste(rhs, op, lhs) == name
  which(term | label == name | plabel == name)[1]
}))
cases_of <- function(fit) sum(lavInspect(fit, "nobs") - 1)
