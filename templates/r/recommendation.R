{% set primary = analyses | selectattr("decides") | list %}
{% if recommendation %}
{% set hardest = primary | max(attribute="reported.n_required") %}

# ---- Recommendation ----
heading("Recommendation")
allocation <- {{ r.vector(hardest.model.allocation) }}
N <- max(
  required[{{ r.vector(primary | map(attribute="number") | list) }}],  # the primary analyses
{% if minimum_n %}
  ceiling({{ minimum_n }} / sum(allocation)) * sum(allocation),  # the study's own minimum
{% endif %}
{% set floors %}
{% for model in primary | map(attribute="model") %}
  fewest_cases(variables = {{ model.variables }}, allocation = {{ r.vector(model.allocation) }})
{% endfor %}
{% endset %}
{{ floors.splitlines() | unique | join(",\n") }}
)
check_count("recommended N", N, {{ recommendation.n_required }})
{% if recommendation.decided_by == "variables" %}
allocation <- {{ r.vector(recommendation.n_per_group or [1]) }}  # the groups of the model that needs these cases
{% endif %}
{{ r.recruits("N", recommendation) }}
{% endif %}
{% if planned %}

# ---- Planned sample ----
heading("Planned sample")
{% set judged = primary or analyses | selectattr("reported.n_required") | list %}
{% set groups = judged | map(attribute="model.allocation") | map("length") | list %}
allocation <- {{ r.vector(judged[groups.index(groups | max)].model.allocation) }}
{{ r.recruits(planned.n, planned) }}
{% endif %}
