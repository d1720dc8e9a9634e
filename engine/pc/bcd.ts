export function toBcd(value: number): number {
  return Number.parseInt(String(value), 16);
}

export function fromBcd(bcd: number): number {
  return bcd === 0 ? 0 : fromBcd(bcd >> 4) * 10 + (bcd & 0xf);
}
