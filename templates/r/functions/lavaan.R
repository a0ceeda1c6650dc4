suppressPackageStartupMessages(library(lavaan))
OPTIMISER <- 1e-4  # the relative error allowed where a result depends on lavaan's search for the minimum

# Fits a model to the population's moments. The number of cases is arbitrary: it cancels out below.
fit_population <- function(model, population, allocation, ...) {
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
