// HPACK's Huffman code (RFC 7541, appendix B). It is canonical, so the length of each byte's code defines it.

const LENGTHS = [
  13, 23, 28, 28, 28, 28, 28, 28, 28, 24, 30, 28, 28, 30, 28, 28, 28, 28, 28, 28, 28, 28, 30, 28, 28, 28, 28,
  28, 28, 28, 28, 28, 6, 10, 10, 12, 13, 6, 8, 11, 10, 10, 8, 11, 8, 6, 6, 6, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 7,
  8, 15, 6, 12, 10, 13, 6, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 8, 7, 8, 13, 19,
  13, 14, 6, 15, 5, 6, 5, 6, 5, 6, 6, 6, 5, 7, 7, 6, 6, 6, 5, 6, 7, 6, 5, 5, 6, 7, 7, 7, 7, 7, 15, 11, 14, 13,
  28, 20, 22, 20, 20, 22, 22, 22, 23, 22, 23, 23, 23, 23, 23, 24, 23, 24, 24, 22, 23, 24, 23, 23, 23, 23, 21,
  22, 23, 22, 23, 23, 24, 22, 21, 20, 22, 22, 23, 23, 21, 23, 22, 22, 24, 21, 22, 23, 23, 21, 21, 22, 21, 23,
  22, 23, 23, 20, 22, 22, 22, 23, 22, 22, 23, 26, 26, 20, 19, 22, 23, 22, 25, 26, 26, 26, 27, 27, 26, 24, 25,
  19, 21, 26, 27, 27, 26, 27, 24, 21, 21, 26, 26, 28, 27, 27, 27, 20, 24, 20, 21, 22, 21, 21, 23, 22, 22, 25,
  25, 24, 24, 26, 23, 26, 27, 26, 26, 27, 27, 27, 27, 27, 28, 27, 27, 27, 27, 27, 26,
];

/** The bytes in the order of their codes, and how many codes there are of each length. */
const BYTES = LENGTHS.map((_, byte) => byte).sort((a, b) => (LENGTHS[a] ?? 0) - (LENGTHS[b] ?? 0) || a - b);
const COUNTS = Array.from({ length: 31 }, (_, length) => LENGTHS.filter((each) => each === length).length);

const MAX_PADDING_BITS = 7;

/** Gives Latin-1 text. */
export function decodeHuffman(coded: Buffer): string {
  const text = Buffer.allocUnsafe(Math.floor((coded.length * 8) / 5));
  let size = 0;
  // Of the code that is being read: its bits so far, its distance from the first code of that length, and the
  // number of shorter codes.
  let [length, distance, shorter] = [0, 0, 0];
  for (const byte of coded) {
    for (let bit = 7; bit >= 0; bit--) {
      distance = 2 * distance + ((byte >> bit) & 1);
      const count = COUNTS[++length];
      if (count === undefined) throw new Error("not HTTP/2");
      if (distance < count) {
        text[size++] = BYTES[shorter + distance] ?? 0;
        length = distance = shorter = 0;
      } else {
        distance -= count;
        shorter += count;
      }
    }
  }
  if (length > MAX_PADDING_BITS) throw new Error("not HTTP/2");
  return text.toString("latin1", 0, size);
}
