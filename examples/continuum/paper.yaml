title: The nucleon's mass at the physical point
vars:
  ensembles: [A, B, C]
  quarks: [q1, q2, q3]
  ranges: { A: [9, 16], B: [12, 21], C: [18, 32] } # from 1.1 to 1.9 fm on each ensemble
  model: M + b * m^2 + c * a^2
  parameters: { M: 1, b: 1, c: 0 } # starting values
studies:
  A: { study: ensemble.yaml, vars: { name: coarse, spacing: 0.1200(5), range: $(ranges.A) } }
  B: { study: ensemble.yaml, vars: { name: medium, spacing: 0.0900(4), range: $(ranges.B) } }
  C: { study: ensemble.yaml, vars: { name: fine, spacing: 0.0600(3), range: $(ranges.C) } }
results:
  limit:
    type: curve
    model: $model
    parameters: $parameters
    points: [{ for: { E: $ensembles, q: $quarks }, m: $E.mPi_$q, a: $E.a, y: $E.mN_$q }]
    at: { m: 0.135, a: 0 }
    labels: { m: m_π, y: m_N }
