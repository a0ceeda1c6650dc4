{% set uses.estimates = true %}
{% set effect, test = analysis.effect, analysis.reported.test %}
{{ r.groups(analysis) }}; {{ r.inputs(analysis, ["alpha"]) }}
{{ r.population(analysis.population) -}}
{{ r.fit(analysis, "model", "fit") }}
{% if test == "joint" %}
{% set uses.joint = true %}
# The joint test of {{ effect.name }}: each parameter in the product must be significant.
free <- parTable(fit)$free[rows_of(fit, {{ r.vector(effect.factors) }})]
covariance <- vcov(fit)[free, free] * cases_of(fit)
unit_z <- coef(fit)[free] / sqrt(diag(covariance))
power_at <- function(N) all_significant(unit_z * sqrt(N - G), cov2cor(covariance), alpha)
{{ r.sample_size(analysis, "power", "at_least = " ~ analysis.inputs.power, fitted=true) }}
{% else %}
{% if test == "lrt" %}
{% set uses.lrt = true %}
# The likelihood-ratio test.
{% set by_fixing = effect.factors or (effect.inputs and [effect.name] + effect.inputs) %}
null_F <- F_at_zero({{ effect.name }}, fit, {{ analysis.lavaan.model.name }}, {{ analysis.population.name }}, allocation{{ ", by_fixing = " ~ r.vector(by_fixing) if by_fixing else "" }})
effect_F <- null_F - F_of(fit)
{% else %}
# The Wald test.
effect <- parTable(fit)[rows_of(fit, {{ effect.name }}), ]
effect_F <- (effect$est / effect$se)^2 / cases_of(fit)
{% endif %}
power_at <- function(N) chisq_power(1, alpha, (N - G) * effect_F)
{{ r.power(analysis, fitted=true) }}
{% endif %}
