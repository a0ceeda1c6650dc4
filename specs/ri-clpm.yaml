# A random-intercept cross-lagged panel model with three waves.

title: Within-person effects of screen time on sleep
dropout: 25%

model:
  function: lavaan    # adds no parameters of its own
  syntax: |
    # Stable differences between people
    Screen =~ 1*x1 + 1*x2 + 1*x3
    Sleep  =~ 1*y1 + 1*y2 + 1*y3
    Screen ~~ Screen + Sleep
    Sleep ~~ Sleep

    # Each person's deviations from their own level
    wx1 =~ 1*x1; wx2 =~ 1*x2; wx3 =~ 1*x3
    wy1 =~ 1*y1; wy2 =~ 1*y2; wy3 =~ 1*y3

    # One label on two paths makes them equal
    wx2 ~ ax*wx1 + back*wy1
    wx3 ~ ax*wx2 + back*wy2
    wy2 ~ ay*wy1 + cross*wx1
    wy3 ~ ay*wy2 + cross*wx2
    wx1 ~~ wx1 + wy1; wy1 ~~ wy1
    wx2 ~~ wx2 + wy2; wy2 ~~ wy2
    wx3 ~~ wx3 + wy3; wy3 ~~ wy3

# Half of the variance lies between people, and there is no measurement error.
population: |
  Screen =~ 1*x1 + 1*x2 + 1*x3
  Sleep  =~ 1*y1 + 1*y2 + 1*y3
  Screen ~~ -0.30*Sleep
  wx1 =~ 1*x1; wx2 =~ 1*x2; wx3 =~ 1*x3
  wy1 =~ 1*y1; wy2 =~ 1*y2; wy3 =~ 1*y3
  wx2 ~ 0.30*wx1 + -0.05*wy1
  wx3 ~ 0.30*wx2 + -0.05*wy2
  wy2 ~ 0.30*wy1 + -0.15*wx1
  wy3 ~ 0.30*wy2 + -0.15*wx2
  wx1 ~~ -0.20*wy1; wx2 ~~ -0.10*wy2; wx3 ~~ -0.10*wy3
  x1 ~~ 0*x1; x2 ~~ 0*x2; x3 ~~ 0*x3
  y1 ~~ 0*y1; y2 ~~ 0*y2; y3 ~~ 0*y3

analyses:
  - method: effect
    parameter: cross
    simulate: true
