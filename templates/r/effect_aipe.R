{% set uses.estimates = true %}
{{ r.groups(analysis) }}; {{ r.inputs(analysis, ["width", "confidence"]) }}
{{ r.population(analysis.population) -}}
{{ r.fit(analysis, "model", "fit") }}
{% if analysis.inputs.standardized %}
estimates <- standardizedSolution(fit, remove.eq = FALSE)
{% else %}
estimates <- parTable(fit)
{% endif %}
se <- estimates$se[rows_of(fit, {{ analysis.effect.name }})]
width_at <- function(N) 2 * qnorm((1 + confidence) / 2) * se * sqrt(cases_of(fit) / (N - G))
{{ r.sample_size(analysis, "width", "at_most = width", fitted=true) }}
