{{ r.groups(analysis) }}; {{ r.inputs(analysis, ["alpha"]) }}
{{ r.population(analysis.population) -}}
{{ r.fit(analysis, "model", "fit") }}
power_at <- function(N) chisq_power(df_of(fit), alpha, (N - G) * F_of(fit))
{{ r.power(analysis, fitted=true) }}
