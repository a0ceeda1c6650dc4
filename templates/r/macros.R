{# What the methods' templates share. A macro that calls one of our R functions marks it in `uses`. #}

{% macro vector(values) %}{{ values[0] if values | length == 1 else "c(" ~ values | join(", ") ~ ")" }}{% endmacro %}

{% macro rounded(value) %}{{ "%.7g" | format(value) }}{% endmacro %}

{% macro groups(analysis) %}
{% set allocation = analysis.model.allocation %}
G <- {{ allocation | length }}; allocation <- {{ vector(allocation) }}
{%- endmacro %}

{# Each of these inputs becomes an R variable of the same name. #}
{% macro inputs(analysis, names) %}
{% for name in names if name in analysis.inputs %}{{ "; " if not loop.first }}{{ name }} <- {{ analysis.inputs[name] }}{% endfor %}
{% endmacro %}

{% macro population(given) %}
{% set uses.population = true %}
{% if given.name not in uses.defined %}
{% set uses.defined = uses.defined + [given.name] %}
{{ given.name }} <- population(
  observed = c({{ given.observed | join("\n               ") }}),
{% for lines in given.groups %}
{% if loop.length > 1 %}
  # Group {{ loop.index }}
{% endif %}
  '{{ lines | join("\n   ") }}'{{ "," if not loop.last else "" }}
{% endfor %}
)
{% endif %}
{% endmacro %}

{# Fits the analysis's "model" or its "restricted" one, and calls the result `name`. #}
{% macro fit(analysis, which, name) %}
{% set uses.lavaan = true %}
{% set model = analysis.lavaan[which] %}
{% if model.name not in uses.defined %}
{% set uses.defined = uses.defined + [model.name] %}
{{ model.name }} <- list(
  fit_with = "{{ model.function }}", {{ model.options | join(", ") }},
  model = '
    {{ model.lines | join("\n    ") }}
  '
)
{% endif %}
{{ name }} <- fit_population({{ model.name }}, {{ analysis.population.name }}, allocation)
check_count("df of the {{ "restricted " if which == "restricted" else "" }}model", df_of({{ name }}), {{ analysis[which].df }})
{%- endmacro %}

{% macro recruits(n, record) %}
{% set uses.sample = true %}
check_recruits({{ n }}, allocation, dropout, {{ record.n_recruit }}
{%- if record.n_recruit_per_group %}, per_group = {{ vector(record.n_recruit_per_group) }}{% endif %})
{%- endmacro %}

{# `measure` names the R function of N that must meet the `target`. `fitted` allows for lavaan's optimiser. #}
{% macro sample_size(analysis, measure, target, fitted=false) %}
{% set reported, n = analysis.reported, "required[" ~ analysis.number ~ "]" %}
{% set solved = reported.simulation and reported.simulation.solved %}
{% set tolerance = ", tolerance = OPTIMISER" if fitted else "" %}
{{ n }} <- {{ reported.n_required }}  # as reported
{% if solved %}
note("A simulation set N to {{ reported.n_required }}. It is not repeated here; the analytic N is checked instead.")
{% endif %}
check_smallest({{ solved.analytic_n if solved else n }}, allocation, "{{ measure }}", {{ measure }}_at, {{ target }}{{ tolerance }})
{% for name in ["power", "width", "assurance"] if name in reported.at_required %}
check_value("{{ name }} at the required N", {{ name }}_at({{ n }}), {{ rounded(reported.at_required[name]) }}{{ tolerance }})
{% endfor %}
{% for name in ["power", "width", "assurance"] if reported.at_n and name in reported.at_n %}
check_value("{{ name }} at the planned N", {{ name }}_at({{ reported.at_n.n }}), {{ rounded(reported.at_n[name]) }}{{ tolerance }})
{% endfor %}
{{ recruits(n, reported) }}
{%- endmacro %}

{% macro power(analysis, fitted=false) %}
{% set uses.chisq = true %}
{% set uses.power = true %}
{{ sample_size(analysis, "power", "at_least = " ~ analysis.inputs.power, fitted) }}
{%- endmacro %}

{# For a `power_at` whose second argument is the assumed effect. #}
{% macro detectable(analysis, what) %}
{% set at_n = analysis.reported.at_n %}
{% if at_n and "detectable" in at_n %}
check_value("power at the planned N for the detectable {{ what }}", power_at({{ at_n.n }}, {{ at_n.detectable }}), {{ analysis.inputs.power }})
{% endif %}
{% endmacro %}
