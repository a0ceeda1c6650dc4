# A questionnaire validation: 12 items on two factors.
# Build the report with:  reportgen build abc-q.yaml
# Lines that start with # are comments. Only `model` and `analyses` are required.

title: Validation of the ABC-Q
authors: [ABC-Q study team]
background: >
  The ABC-Q is a 12-item questionnaire with subscales of eight and four items.
  This study will test its two-factor structure by confirmatory factor analysis.

alpha: 0.05     # significance level
power: 0.80     # chance of detecting the effect
dropout: 10%    # lost between recruitment and analysis

# The model that you will fit. You may give lavaan syntax here, or only `df`.
model:
  items_per_factor: [8, 4]

# What you expect to be true. Of the analyses below, only `cfi` needs it.
population:
  loading: 0.7
  factor_correlation: 0.3

# Your reasons are printed beside the values. Replace these with your own.
rationale:
  dropout: Allows for unreturned and incomplete questionnaires.
  population: Items were kept only if they were expected to load at about .70.

# The largest N among the primary analyses is the recommendation.
analyses:
  # Can the χ² test detect misfit as large as this RMSEA?
  - method: rmsea
    rmsea: 0.05

  # Can a model that fits only moderately well be rejected?
  - method: close_fit
    rationale: Mediocre fit would make the subscale scores unusable.

  # The first question again, with the misfit stated as a CFI.
  - method: cfi
    cfi: 0.95
    sensitivity:    # other values to try; leave it out for a default grid
      loading: [0.5, 0.6, 0.7, 0.8]
      power: [0.8, 0.9]

  # How many would it take to estimate the RMSEA precisely? Reported, but not binding.
  - method: aipe
    role: supplementary
    rmsea: 0.04
    width: 0.035
