# The lowest F at which an effect is 0. A function of several parameters can reach 0 in several ways,
# so each name in `by_fixing` is set to 0 in turn, and the fits that result serve as further starts.
F_at_zero <- function(effect, fit, model, population, allocation, by_fixing = effect) {
  rows <- parTable(fit)[rows_of(fit, by_fixing), ]
  labels <- ifelse(rows$op == ":=", rows$lhs, rows$plabel)
  fits_without <- function(label, starts) unlist(lapply(starts, function(start) tryCatch(
    suppressWarnings(fit_once(with_line(model, paste(label, "== 0")), population, allocation, start = start, se = "none")),
    error = function(error) NULL
  )))
  fits <- lapply(labels, fits_without, starts = list("default", fit))
  fits <- c(unlist(fits), if (effect %in% by_fixing) fits_without(labels[1], unlist(fits[-1])))
  fits <- Filter(function(refit) abs(parTable(refit)$est[rows_of(refit, effect)]) < 1e-5, fits)
  if (!length(fits)) stop("lavaan could not fit the model with the effect at 0", call. = FALSE)
  min(sapply(fits, F_of))
}
