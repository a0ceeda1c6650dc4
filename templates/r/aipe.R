{% set uses.chisq = true %}
{% set uses.interval = true %}
{% set uses.assurance = true %}
{{ r.groups(analysis) }}; df <- {{ analysis.model.df }}; {{ r.inputs(analysis, ["rmsea", "width", "confidence"]) }}
ncp <- function(N) (N - G) * df * rmsea^2 / G
width_at <- function(N) diff(rmsea_interval(df + ncp(N), df, N, G, confidence))
assurance_at <- function(N) rmsea_assurance(width, ncp(N), df, N, G, confidence)
{% if "assurance" in analysis.inputs %}
{{ r.sample_size(analysis, "assurance", "at_least = " ~ analysis.inputs.assurance) }}
{% else %}
{{ r.sample_size(analysis, "width", "at_most = width") }}
{% endif %}
