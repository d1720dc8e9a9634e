const WORD = 2 ** 16;
const DOUBLEWORD = 2 ** 32;

/** Bits 32 to 63 of a product. What the double loses is far less than the rounding mends. */
export function highProduct(a: number, b: number): number {
  return Math.round((a * b - (Math.imul(a, b) >>> 0)) / DOUBLEWORD) | 0;
}

/**
 * Divides `high * 2 ** 32 + low`, rounding toward zero. `low` is unsigned. The quotient is exact
 * if it fits in 32 bits, and is not finite for a divisor of 0.
 */
export function wideQuotient(high: number, low: number, divisor: number): number {
  if (high < 0) {
    const negatedHigh = low === 0 ? -high : -high - 1;
    return -wideQuotient(negatedHigh, -low >>> 0, divisor);
  }
  // Long division in two steps keeps every number below 2 ** 53.
  const upper = high * WORD + (low >>> 16);
  const upperQuotient = Math.trunc(upper / divisor);
  const lower = (upper - upperQuotient * divisor) * WORD + (low & 0xffff);
  return upperQuotient * WORD + Math.trunc(lower / divisor);
}
