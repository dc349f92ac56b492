/** Reads the correlators of one file, whose format is told by its content. */
import { Failure } from '../../../../schemas/errors.js';
import { decodeText } from '../../../../schemas/text.js';
import type { InputFile } from '../../stage.js';
import { bytesAt, contentOf, rejectImpostor } from '../content.js';
import { isHdf5, readingHdf5 } from '../hdf5.js';
import { readDatasets } from './datasets.js';
import type { Reading, Sample } from './sample.js';
import { readText } from './text.js';

const LARGEST_TEXT = 200e6;

export function readCorrelators(file: InputFile, reading: Reading): Sample[] {
  const content = contentOf(file);
  if (isHdf5(content)) return readingHdf5(content, (opened) => readDatasets(opened, reading));
  rejectImpostor(content);
  if (decodeText(bytesAt(content, 0, 4096)).includes('\0')) {
    throw new Failure('this is neither text nor HDF5; correlators are read from tagged text, tables, HDF5 and Hadrons');
  }
  if (bytesAt(content, LARGEST_TEXT, 1).length > 0) {
    throw new Failure(`this file is past the limit of ${LARGEST_TEXT / 1e6} MB for text; split it by tag, or use HDF5`);
  }
  return readText(decodeText(bytesAt(content, 0, content.size)), reading);
}
