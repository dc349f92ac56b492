import { formFactorSpec } from '../../../../schemas/results/form-factor.js';
import { fitFormFactor } from '../../../../stages/results/form-factor/index.js';
import { RATIOS } from '../../../../stages/results/form-factor/ratios.js';
import type { Summary } from '../../../../stages/support/data/result.js';
import { plateauStyle, soundnessFigures } from '../../../report/figures/fits.js';
import type { Finding } from '../../../report/findings.js';
import { measured } from '../../../report/table.js';
import { numberIn, quoteField, rowsIn, type Fields } from '../../../results/fields.js';
import type { Extras } from '../../../results/present.js';
import { defineFit } from '../../kind.js';
import { formFactorFigures } from './figures.js';
import { planFormFactor } from './plan.js';
import { formFactorQuantities } from './quantities.js';

function interpolationNote(summary: Summary): string {
  const fit = summary.interpolation as Fields;
  const quality = fit.pValue === null ? '' : `; p = ${numberIn(fit, 'pValue').toFixed(2)}`;
  return `${summary.interpolate} form of f₀: slope f₀′(0) / f₀(0) = ${quoteField(summary, 'slope')}${quality}`;
}

function text(summary: Summary): Extras {
  const points = rowsIn(summary, 'points').flatMap((point, k) =>
    ['R1', 'R2'].map((ratio) => [
      `[${k}]`,
      quoteField(point, 'q2'),
      ratio,
      ...['fPlus', 'fMinus', 'fZero'].map((key) => quoteField(point[ratio] as Fields, key)),
    ]),
  );
  const twists = ['initialTwist', 'finalTwist'];
  const proposed = twists.map((key) => `${key} θ = ${quoteField(summary, `${key}ForZero`)}`);
  const pasted = twists.map((key) => `{ ${key}: [${numberIn(summary, `${key}ForZero`).toPrecision(5)}, 0, 0] }`);
  const needsTwist = numberIn(summary, 'initialTwistForZero') > 0;
  const name = String(summary.quantity).replace('+', '₊').replace('f0', 'f₀').replace('q2', 'q²');
  const notes = [
    `Z_V = ${quoteField(summary, 'ZV')}; masses ${quoteField(summary, 'initialMass')} → ${quoteField(summary, 'finalMass')}`,
    'fPlusAtZeroR1' in summary &&
      `f₊(0) = ${quoteField(summary, 'fPlusAtZeroR1')} by R1, ${quoteField(summary, 'fPlusAtZeroR2')} by R2`,
    'interpolate' in summary && interpolationNote(summary),
    needsTwist && `q² = 0 with ${proposed.join(' or ')}; to measure at both, set`,
    needsTwist && `kinematics: [${pasted.join(', ')}]`,
  ];
  return {
    facts: [
      `${name} by ${summary.ratio}${'interpolate' in summary ? ', interpolated' : ''} from kinematics ${JSON.stringify(summary.from)}`,
    ],
    table: [['kinematics', 'q²', '', 'f₊', 'f₋', 'f₀'], ...points],
    notes: notes.filter((note) => note !== false),
  };
}

function table({ summary, why }: Finding) {
  const cell = (fields: object, key: string) => measured(numberIn(fields, key), numberIn(fields, `${key}Error`));
  const rows = (summary.points as Record<string, object>[]).flatMap((point, k) =>
    RATIOS.map((ratio) => ({
      why,
      cells: [
        `[${k}]`,
        cell(point, 'q2'),
        ratio,
        ...['fPlus', 'fMinus', 'fZero'].map((key) => cell(point[ratio], key)),
      ],
    })),
  );
  return { title: 'Form factors', head: ['Kinematics', '(a q)²', 'Ratio', 'f₊', 'f₋', 'f₀'], rows };
}

/** The plateau that leads: that of the chosen ratio, at the first point that the value comes from. */
function leadingPlateau({ summary }: Finding) {
  const name = String(summary.ratio);
  const fields = (summary.points as Record<string, object>[])[(summary.from as number[])[0]][name];
  return { name, value: numberIn(fields, 'plateau'), error: numberIn(fields, 'plateauError') };
}

export const formFactorKind = defineFit({
  schema: formFactorSpec,
  stage: fitFormFactor,
  fit: planFormFactor,
  quantities: ({ kinematics }) => formFactorQuantities(kinematics.length),
  text,
  symbol: ({ summary }) => String(summary.quantity).replace('+', '_{+}').replace('f0', 'f_{0}').replace('q2', 'q²'),
  subject: ({ initial, final, spectator, correlators }, measured) =>
    correlators
      ? `${measured} → ${correlators.final?.channel ?? correlators.final?.of ?? measured}`
      : `${initial} → ${final}, spectator ${spectator}`,
  plateau: {
    style: () => plateauStyle('Form-factor plateau', 'ratio, temporal current'),
    symmetry: 'none',
    step: leadingPlateau,
  },
  figures: (finding) => [...formFactorFigures(finding), ...soundnessFigures(finding)],
  table,
});
