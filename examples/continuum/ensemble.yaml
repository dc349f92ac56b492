title: The pion and the nucleon on one ensemble
vars: { name: coarse, spacing: 0.1200(5), range: [9, 16], quarks: [q1, q2, q3] }
measurements:
  data: { type: import, file: $name.dat }
results:
  a: { type: constant, value: $spacing, unit: fm }
  # The masses in lattice units
  amPi_$q: { for: { q: $quarks }, type: mass, of: data, channel: pion_$q, range: $range }
  amN_$q: { for: { q: $quarks }, type: mass, of: data, channel: nucleon_$q, range: $range, symmetry: none }
  # The masses in GeV, with ħc = 0.197327 GeV fm
  mPi_$q: { for: { q: $quarks }, type: expression, formula: 0.197327 * amPi_$q / a, unit: GeV }
  mN_$q: { for: { q: $quarks }, type: expression, formula: 0.197327 * amN_$q / a, unit: GeV }
