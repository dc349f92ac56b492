# Why Z2SEMWall gains little for the vector meson in a small box: see docs/paper.md.
# The comparison of volumes needs only one wall: --set L=8 --set walls=0. At L = 12, each wall alone gives r too.
#
# The six channels GammaI/GammaJ with I ≠ J have no signal, so they measure the noise of one channel alone. If the three
# polarisations had independent noise, `vector`, their mean, would have a third of that variance. So the ratio
#   r = 3 · (error of vector)² / (mean of the six squared errors)
# is 1 for independent noise, and above 1 if the polarisations have noise in common. For Gaussian noise on 20
# configurations, ln r has the error √(2/19 + 2/114) = 0.35.
#
# Predictions at t = 6, with a pion mass of 0.711:
#                                                                          L = 8    L = 12
#   offDiagonalGain, if the noise comes from two pions                      1.07      1.78
#   V₃ · variance of sem off the diagonal, relative to L = 8                1         1
#   r of sem, to explain the gain of 0.57 at L = 8, if Point has r = 1      1.9
#     if the common noise's share falls as 1/V₃                                       1.3
#     if its share is the same in every volume                                        1.9
#   rhoCost, in these two cases                                             0.57      1.4 or 0.9
title: The noise of the vector correlator from point and stochastic sources
vars:
  L: 12
  walls: [0, 2, 4]
  t: 6 # the time slice on which the noise is compared
  sources: [point, sem]
  offDiagonal: [[X, Y], [X, Z], [Y, X], [Y, Z], [Z, X], [Z, Y]]
ensemble:
  generate: { lattice: [$L, $L, $L, 16], action: iwasaki, beta: 2.13, count: 20, seed: 1 }
action: { ls: 8, m5: 1.8 }
solver: { tolerance: 1.0e-4 }
quarks:
  l: { mass: 0.04 }
sources:
  # Each source takes twelve inversions on each configuration.
  point: { type: Point }
  sem: { type: Z2SEMWall, times: $walls, seed: 1 }
measurements:
  $s:
    for: { s: $sources }
    type: meson
    source: $s
    quarks: [l, l]
    channels:
      - pseudoscalar
      - vector
      - GammaX/GammaX
      - GammaX/GammaY
      - GammaX/GammaZ
      - GammaY/GammaX
      - GammaY/GammaY
      - GammaY/GammaZ
      - GammaZ/GammaX
      - GammaZ/GammaY
      - GammaZ/GammaZ
results:
  pi_$s: { for: { s: $sources }, type: mass, of: $s, channel: pseudoscalar, range: [5, 8] }
  rho_$s: { for: { s: $sources }, type: mass, of: $s, channel: vector, range: [5, 8] }
  piCost: { type: cost-comparison, of: [pi_point, pi_sem] }
  rhoCost: { type: cost-comparison, of: [rho_point, rho_sem] }

  # The noise on one time slice, in the mean of the three polarisations and in each channel without a signal.
  vector_$s: { for: { s: $sources }, type: correlator, of: $s, channel: vector, t: $t }
  $(c.0)$(c.1)_$s:
    for: { c: $offDiagonal, s: $sources }
    type: correlator
    of: $s
    channel: Gamma$(c.0)/Gamma$(c.1)
    t: $t
  vectorGain: { type: cost-comparison, of: [vector_point, vector_sem] }
  gain$(c.0)$(c.1):
    for: { c: $offDiagonal }
    type: cost-comparison
    of: [$(c.0)$(c.1)_point, $(c.0)$(c.1)_sem]
  offDiagonalGain: { type: expression, formula: (gainXY * gainXZ * gainYX * gainYZ * gainZX * gainZY)^(1/6) }

  # A check on the channels without a signal: common noise cancels in these differences, which are scaled to one channel.
  $i$(i)_$s: { for: { i: [X, Y, Z], s: $sources }, type: correlator, of: $s, channel: Gamma$i/Gamma$i, t: $t }
  difference1_$s: { for: { s: $sources }, type: expression, formula: (XX_$s - YY_$s) / sqrt(2) }
  difference2_$s: { for: { s: $sources }, type: expression, formula: (XX_$s + YY_$s - 2 * ZZ_$s) / sqrt(6) }
