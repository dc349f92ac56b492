import { tinyStudy, type Template } from './parts.js';

export const formFactor: Template = {
  purpose: 'the K → π form factor f₊(0), from twisted quarks',
  study: `${tinyStudy('The K → π form factors')}
quarks:
  l: { mass: 0.1 }
  s: { mass: 0.2 }

sources:
  # You can also use Point, Z2SEMWall or GFWall.
  noise: { type: Z2PSWall, times: [0, 8] }

results:
  # This result measures every correlator that it needs. With initial: l, it gives the pion's form factor.
  kl3:
    type: form-factor
    source: noise
    initial: s
    final: l
    spectator: l
    separation: 8 # time slices from source to sink
    massRange: [5, 8]
    range: [3, 5] # the plateau, between source and sink
    # A twist θ gives a quark the momentum 2π θ / L. The run prints the twists that make q² = 0.
    kinematics:
      - { initialTwist: [0.086, 0, 0] }
      - { finalTwist: [0.077, 0, 0] }
    # If the twists miss q² = 0, add the point {} (both mesons at rest), and interpolate to q² = 0 with:
    # interpolate: pole
`,
};
