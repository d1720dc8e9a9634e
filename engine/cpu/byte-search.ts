/** The searches skip ahead this many bytes at a time. */
const STRIDE = 16;

const LOW_BITS = 0x01010101;
const HIGH_BITS = LOW_BITS << 7;

/** A doubleword with the low byte of `value` in all four places. */
export function everyByte(value: number): number {
  return Math.imul(value & 0xff, LOW_BITS);
}

/** How many of `length` bytes at two addresses are equal, up to the first that differs. */
export function equalPrefix(view: DataView, first: number, second: number, length: number): number {
  const end = (first + length) | 0;
  let a = first | 0;
  let b = second | 0;
  for (; a <= end - STRIDE; a = (a + STRIDE) | 0, b = (b + STRIDE) | 0) {
    const difference =
      (view.getInt32(a, true) ^ view.getInt32(b, true)) |
      (view.getInt32(a + 4, true) ^ view.getInt32(b + 4, true)) |
      (view.getInt32(a + 8, true) ^ view.getInt32(b + 8, true)) |
      (view.getInt32(a + 12, true) ^ view.getInt32(b + 12, true));
    if (difference !== 0) break;
  }
  for (; a < end && view.getInt8(a) === view.getInt8(b); a++) b++;
  return a - first;
}

/** How many of `length` bytes at an address are sure to differ from `byte`. */
export function prefixWithout(view: DataView, start: number, byte: number, length: number): number {
  const pattern = everyByte(byte);
  const last = (start + length - STRIDE) | 0;
  let at = start | 0;
  for (; at <= last; at = (at + STRIDE) | 0) {
    const marks =
      markZeros(view.getInt32(at, true) ^ pattern) |
      markZeros(view.getInt32(at + 4, true) ^ pattern) |
      markZeros(view.getInt32(at + 8, true) ^ pattern) |
      markZeros(view.getInt32(at + 12, true) ^ pattern);
    if ((marks & HIGH_BITS) !== 0) break;
  }
  return at - start;
}

/** Sets the high bit of some byte exactly when one of the four is 0. */
function markZeros(doubleword: number): number {
  return (doubleword - LOW_BITS) & ~doubleword;
}
