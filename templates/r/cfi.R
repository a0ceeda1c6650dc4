{% set covariates = analysis.lavaan.model and analysis.lavaan.model.covariates %}
{{ r.groups(analysis) }}; df <- {{ analysis.model.df }}; {{ r.inputs(analysis, ["alpha", "cfi"]) }}
{{ r.population(analysis.population) -}}
R <- lapply(rep_len({{ analysis.population.name }}, G), function(group) cov2cor(group$cov))
log_det <- function(matrix) c(determinant(matrix)$modulus)
{% if covariates %}
x <- c({{ covariates | join("\n       ") }})  # covariates, which stay correlated in the baseline model
baseline_F <- weighted.mean(sapply(R, function(r) log_det(r[x, x, drop = FALSE]) - log_det(r)), allocation)
baseline_df <- G * (choose(nrow(R[[1]]), 2) - choose(length(x), 2))
{% else %}
baseline_F <- weighted.mean(-sapply(R, log_det), allocation)
baseline_df <- G * choose(nrow(R[[1]]), 2)
{% endif %}
ncp <- function(N, value) max(0, (1 - value) * ((N - G) * baseline_F - baseline_df))
power_at <- function(N, true = cfi) chisq_power(df, alpha, ncp(N, true))
{{ r.power(analysis) }}
{{ r.detectable(analysis, "CFI") -}}
