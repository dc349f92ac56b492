title: Pion and kaon masses on a tiny quenched lattice
ensemble:
  generate: { lattice: [4, 4, 4, 24], action: iwasaki, beta: 2.1, count: 40, seed: 1 }
action: { ls: 4, m5: 1.8 }
solver: { storage: single }
quarks: { l: { mass: 0.1 }, s: { mass: 0.2 } }
sources:
  noise: { type: Z2PSWall, times: [0, 8, 16] }
measurements:
  pion: { type: meson, source: noise, quarks: [l, l] }
  kaon: { type: meson, source: noise, quarks: [s, l] }
results:
  mPi: { type: mass, of: pion, range: [8, 12], correlated: true }
  mK: { type: mass, of: kaon, range: [8, 12], correlated: true }
  ratio: { type: expression, formula: mK / mPi }
