{{ r.groups(analysis) }}; {{ r.inputs(analysis, ["alpha"]) }}
{% if analysis.population %}
{{ r.population(analysis.population) -}}
{{ r.fit(analysis, "model", "full") }}
{{ r.fit(analysis, "restricted", "restricted") }}
df <- df_of(restricted) - df_of(full)
power_at <- function(N) chisq_power(df, alpha, (N - G) * (F_of(restricted) - F_of(full)))
{{ r.power(analysis, fitted=true) }}
{% else %}
df_restricted <- {{ analysis.restricted.df }}; {{ r.inputs(analysis, ["rmsea_restricted", "rmsea_restricted_null"]) }}
df_full <- {{ analysis.model.df }}; rmsea_full <- {{ analysis.inputs.rmsea_full or 0 }}; {{ r.inputs(analysis, ["rmsea_full_null"]) }}
ncp <- function(N, restricted, full) (N - G) * max(0, df_restricted * restricted^2 - df_full * full^2) / G
power_at <- function(N, true = rmsea_restricted) {
  null <- ncp(N, rmsea_restricted_null, rmsea_full_null)
  chisq_power(df_restricted - df_full, alpha, ncp(N, true, rmsea_full), null)
}
{{ r.power(analysis) }}
{{ r.detectable(analysis, "RMSEA") -}}
{% endif %}
