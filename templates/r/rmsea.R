{{ r.groups(analysis) }}; df <- {{ analysis.model.df }}; {{ r.inputs(analysis, ["alpha", "rmsea"]) }}; rmsea_null <- {{ analysis.inputs.rmsea_null or 0 }}
ncp <- function(N, value) (N - G) * df * value^2 / G
power_at <- function(N, true = rmsea) chisq_power(df, alpha, ncp(N, true), ncp(N, rmsea_null))
{{ r.power(analysis) }}
{{ r.detectable(analysis, "RMSEA") -}}
{% set balanced = analysis.reported.at_n and analysis.reported.at_n.compromise %}
{% if balanced %}
{% set uses.compromise = true %}
critical <- balanced_critical_value(df, ncp({{ analysis.inputs.n }}, rmsea), beta_alpha_ratio = {{ analysis.inputs.beta_alpha_ratio }})
{# Once both errors are too small to compute, a whole range of critical values gives the same test. #}
{% if balanced.alpha > 1e-100 %}
check_value("compromise critical value", critical, {{ r.rounded(balanced.critical_value) }})
{% endif %}
check_value("compromise alpha", pchisq(critical, df, lower.tail = FALSE), {{ r.rounded(balanced.alpha) }})
check_value("compromise power", 1 - chisq_below(critical, df, ncp({{ analysis.inputs.n }}, rmsea)), {{ r.rounded(balanced.power) }})
{% endif %}
