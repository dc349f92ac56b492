# zedtwo run study.yaml --plugin wall-sink.mjs
title: A kaon with a point sink and with a wall sink
ensemble:
  generate: { lattice: [4, 4, 4, 16], action: iwasaki, beta: 2.1, count: 10, seed: 1 }
action: { ls: 4, m5: 1.8 }
quarks:
  l: { mass: 0.1 }
  s: { mass: 0.2 }
sources:
  wall: { type: GFWall, times: [0] }
measurements:
  kaon: { type: meson, source: wall, quarks: [s, l] }
  # The plug-in's type. It shares the solves of the line above.
  walled: { type: wall-sink, source: wall, quarks: [s, l] }
results:
  mK: { type: mass, of: kaon, range: [5, 8] }
  mKWalled: { type: mass, of: walled, symmetry: even, range: [5, 8] }
