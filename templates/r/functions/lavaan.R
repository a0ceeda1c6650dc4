suppressPackageStartupMessages(library(lavaan))
OPTIMISER <- 1e-4  # the relative error allowed where a result depends on lavaan's search for the minimum

# Fits a model to the population's moments. The number of cases is arbitrary: it cancels out below.
fit_once <- function(model, population, allocation, ...) {
  groups <- rep_len(population, length(allocation))
  moments <- list(
    sample.cov = lapply(groups, function(group) group$cov),
    sample.mean = if (model$meanstructure) lapply(groups, function(group) group$mean),
    sample.nobs = allocation * ceiling(100 / min(allocation))
  )
  fit <- do.call(model$fit_with, c(model[-1], moments, likelihood = "wishart", list(...)))
  if (!lavInspect(fit, "converged")) stop("lavaan could not fit the model to the population", call. = FALSE)
  fit
}
df_of <- function(fit) lavInspect(fit, "test")[[1]]$df
F_of <- function(fit) 2 * lavInspect(fit, "optim")$fx
with_line <- function(model, line) modifyList(model, list(model = paste0(model$model, "\n", line)))

# A model that fits poorly can have several minima, of which the lowest counts. Each further search
# starts from a fit in which one indicator has no error, and so decides what its factor stands for.
fit_population <- function(model, population, allocation) {
  best <- fit_once(model, population, allocation)
  indicators <- if (F_of(best) > 0.1) lavNames(best, "ov.ind")
  for (name in indicators[seq_along(indicators) %% ceiling(length(indicators) / 10) == 0]) {
    try(silent = TRUE, suppressWarnings({
      led <- fit_once(with_line(model, paste0(name, " ~~ 0*", name)), population, allocation, se = "none")
      other <- fit_once(model, population, allocation, start = led)
      if (F_of(other) < F_of(best) - 1e-6) best <- other
    }))
  }
  best
}
