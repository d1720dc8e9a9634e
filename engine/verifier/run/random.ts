/** Marsaglia's xorshift: the same seed gives the same numbers on every host. */
export class Random {
  private state: number;

  constructor(seed: number) {
    // Close seeds must not give close numbers, and a state of 0 would stay 0.
    this.state = Math.imul(seed ^ (seed >>> 15), 0x9e3779b1) || 1;
  }

  /** From 0 to one less than `limit`. */
  below(limit: number): number {
    return Math.floor((this.next() / 2 ** 32) * limit);
  }

  /** `bytes` holds whole double words. */
  fill(bytes: Uint8Array): Uint8Array {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at < bytes.length; at += 4) view.setUint32(at, this.next());
    return bytes;
  }

  private next(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return this.state >>> 0;
  }
}
