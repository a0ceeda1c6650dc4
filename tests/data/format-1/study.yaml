version: 1
title: Format 1
authors: [Study team]
date: 2026-12-21
background: Planned as Kim [-@kim2005] does.
n: 300
dropout: 10%
minimum_n: 150
rationale: {dropout: Unreturned forms.}
report: {paper: letter, layout: summary}
models:
  free: {items_per_factor: [4, 4], allocation: [2, 1]}
  equal: {items_per_factor: [4, 4], allocation: [2, 1], group_equal: [loadings]}
model: {items_per_factor: [4, 4]}
population: {loading: 0.7, factor_correlation: 0.3}
analyses:
  - {method: close_fit, sensitivity: {rmsea: {from: 0.05, to: 0.07, step: 0.02}}}
  - {method: exact_fit, beta_alpha_ratio: 1, sensitivity: false}
  - {method: cfi, sensitivity: {loading: [0.6, 0.7]}}
  - {method: aipe, rmsea: 0.04, width: 0.05, assurance: 0.8, role: supplementary, sensitivity: false}
  - {method: observed_fit, chi_square: 30, observed_n: 120, sensitivity: false}
  - {method: nested, restricted: equal, full: free, rmsea_restricted: 0.08, rmsea_full: 0.05, sensitivity: false}
  - {method: effect, id: correlation, parameter: F1 ~~ F2, sensitivity: false}
