# The study whose propagators wall-sink.js contracts in a way of its own.
title: A kaon from a gauge-fixed wall
ensemble:
  generate: { lattice: [4, 4, 4, 16], action: iwasaki, beta: 2.1, count: 4, seed: 1 }
action: { ls: 4, m5: 1.8 }
quarks:
  l: { mass: 0.1 }
  s: { mass: 0.2 }
sources:
  wall: { type: GFWall, times: [0] }
measurements:
  kaon: { type: meson, source: wall, quarks: [s, l] }
