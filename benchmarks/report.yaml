title: Three RMSEA tests
model: {df: 53}
analyses:
  - method: close_fit
    sensitivity:
      rmsea: [0.06, 0.07, 0.08, 0.09, 0.10]
      power: [0.70, 0.80, 0.90, 0.95]
  - method: not_close_fit
    sensitivity: false
  - method: exact_fit
    sensitivity: false
