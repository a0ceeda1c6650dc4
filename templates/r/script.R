{# The checks are rendered first, so that only the functions which they use are written above them. #}
{% set uses = namespace(defined=[]) %}
{% import "r/macros.R" as r with context %}
{% set checks %}
{% for analysis in analyses %}

# ---- Analysis {{ analysis.number }}: {{ analysis.method }} ----
heading({{ analysis.heading }})
{% include "r/" ~ analysis.partial ~ ".R" %}
{% endfor %}
{% include "r/recommendation.R" %}
{% endset %}
# Recomputes the analytic results of a sample-size report from the study's assumptions.
# Written by reportgen {{ version }}. Run it with Rscript, or source() it.
# It needs {{ "R and the lavaan package" if uses.lavaan else "only base R" }}, prints a line for each check, and stops at the first mismatch.
# Not repeated: sensitivity tables, simulations{{ ", and detectable effects that need a model to be fitted" if uses.lavaan else "" }}.
# A model's df is taken from the report {{ "unless lavaan fits that model here" if uses.lavaan else "and is not counted again" }}.
#
# The functions come first; the study's own numbers start at "The study".
# N is the total analysable sample, G the number of groups, and F the maximum likelihood discrepancy.
# `allocation` holds the groups' relative sizes, and `ncp` is a noncentrality parameter.
# Each analysis computes its own power or width. The figures that it checks, which are `required` and
# the numbers in the `check_` calls, are copied from the report.

# ---- Functions ----

{% include "r/functions/checks.R" %}
{% for name in ["sample", "chisq", "power", "compromise", "interval", "assurance", "population", "lavaan",
                "estimates", "lrt", "joint"] if uses[name] %}

{% include "r/functions/" ~ name ~ ".R" %}
{% endfor %}

# ---- The study ----
{% if title %}
heading({{ title }})
{% endif %}
{% for alias in aliases %}
note({{ alias }})
{% endfor %}
{% if uses.sample %}
dropout <- c(lost = {{ dropout.lost }}, of = {{ dropout.of }})  # a fraction, so that rounding up is exact
required <- c()  # each analysis's N, as reported
{% endif %}
{{ checks }}
heading("All checks passed.")
