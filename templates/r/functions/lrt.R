# The lowest F at which an effect is 0. Each name in `by_fixing` is set to 0 in turn, and fitted from
# two sets of starting values, because a function of several parameters can reach 0 in several ways.
F_at_zero <- function(effect, fit, model, population, allocation, by_fixing = effect) {
  rows <- parTable(fit)[rows_of(fit, by_fixing), ]
  found <- c()
  for (label in ifelse(rows$op == ":=", rows$lhs, rows$plabel)) for (start in list("default", fit)) {
    restricted <- modifyList(model, list(model = paste0(model$model, "\n", label, " == 0")))
    try(silent = TRUE, {
      refit <- suppressWarnings(fit_population(restricted, population, allocation, start = start, se = "none"))
      if (abs(parTable(refit)$est[rows_of(refit, effect)]) < 1e-5) found <- c(found, F_of(refit))
    })
  }
  if (is.null(found)) stop("lavaan could not fit the model with the effect at 0", call. = FALSE)
  min(found)
}
