{% set index = analysis.method %}
{% set from_gamma = "p * (1 - value) / (2 * value)" %}
{% set discrepancy = {
  "mcdonald": "-2 * log(value)",
  "gamma": from_gamma,
  "gfi": from_gamma,
  "agfi": "p * df * (1 - value) / (G * p * (p + 1) - 2 * df * (1 - value))",
}[index] %}
{{ r.groups(analysis) }}; df <- {{ analysis.model.df }}; {{ r.inputs(analysis, ["alpha", index, index ~ "_null"]) }}
{% if index != "mcdonald" %}
p <- {{ analysis.model.variables }}  # observed variables
{% endif %}
ncp <- function(N, value) (N - G) * {{ discrepancy }}
power_at <- function(N, true = {{ index }}) chisq_power(df, alpha, ncp(N, true), ncp(N, {{ index }}_null))
{{ r.power(analysis) }}
{{ r.detectable(analysis, "value") -}}
