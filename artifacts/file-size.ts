/** How an artifact's numbers are laid out in its file, as far as that decides the file's size. */

/** A dataset up to this size is written whole. */
export const WHOLE_BYTES = 2 ** 24;
/** A larger one is written in chunks of at most this size, or of one row. The last chunk takes its full room. */
export const SLAB_BYTES = 2 ** 20;

/** HDF5's headers and attributes, and the seal. */
const HEADER_BYTES = 8192;
/** A propagator has two large datasets. Low modes have one for each GiB, and `INDEX_SHARE` covers their last chunks. */
const LAST_CHUNKS = 2;
/** HDF5's index of the chunks, as a fraction of the data. */
const INDEX_SHARE = 0.001;

/** An upper bound on the size of a file whose datasets hold so many bytes. */
export const mostFileBytes = (bytes: number) =>
  (1 + INDEX_SHARE) * bytes + HEADER_BYTES + (bytes > WHOLE_BYTES ? LAST_CHUNKS * SLAB_BYTES : 0);
