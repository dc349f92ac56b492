/** The keys that measurements share. */
import { z } from 'zod';
import { threeIntegers } from '../values.js';

export const sourceName = z.string().describe('The name of a source.');
export const quarkPair = z.tuple([z.string(), z.string()], 'expected the names of two quarks, such as [s, l]');
export const momentum = threeIntegers.default([0, 0, 0]);
