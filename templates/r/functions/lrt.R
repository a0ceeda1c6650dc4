# The lowest F at which any one of these parameters is 0, from lavaan's own starting values and from `fit`.
F_at_zero <- function(names, fit, model, population, allocation) {
  rows <- parTable(fit)[rows_of(fit, names), ]
  found <- c()
  for (label in ifelse(rows$op == ":=", rows$lhs, rows$plabel)) for (start in list("default", fit)) {
    restricted <- modifyList(model, list(model = paste0(model$model, "\n", label, " == 0")))
    try(silent = TRUE, {
      refit <- suppressWarnings(fit_population(restricted, population, allocation, start = start, se = "none"))
      if (lavInspect(refit, "converged")) found <- c(found, F_of(refit))
    })
  }
  if (is.null(found)) stop("lavaan could not fit the model with the effect at 0", call. = FALSE)
  min(found)
}
