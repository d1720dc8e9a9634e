// The framing of gdb's remote protocol: https://sourceware.org/gdb/onlinedocs/gdb/Overview.html

export const LARGEST_PACKET = 0x4000;

const INTERRUPT = '\x03';
const CHECKSUM_DIGITS = 2;

export type Received =
  | { readonly kind: 'packet'; readonly body: string }
  | { readonly kind: 'interrupt' | 'damaged' | 'resend' }
  /** Not this protocol at all, such as a request from a web page. Nothing more can be trusted. */
  | { readonly kind: 'foreign' };

export function hexByte(value: number): string {
  return value.toString(16).padStart(2, '0');
}

function checksum(body: string): string {
  return hexByte(Buffer.from(body, 'latin1').reduce((sum, byte) => sum + byte, 0) & 0xff);
}

export function frame(body: string): string {
  return `$${body}#${checksum(body)}`;
}

/** Bytes as they are, but for those that the framing uses. */
export function escaped(bytes: Buffer): string {
  const escape = (special: string): string =>
    `}${String.fromCharCode(special.charCodeAt(0) ^ 0x20)}`;
  return bytes.toString('latin1').replace(/[#$}*]/g, escape);
}

/** Cuts a stream into packets, however its chunks fall. */
export class PacketReader {
  private pending = '';

  *read(chunk: string): Iterable<Received> {
    this.pending += chunk;
    while (this.pending !== '') {
      const first = this.pending[0];
      const received = first === '$' ? this.takePacket() : this.takeByte(first);
      if (received) yield received;
      if (received?.kind === 'foreign' || (first === '$' && !received)) return;
    }
  }

  private takeByte(byte: string): Received | undefined {
    if (!['+', '-', INTERRUPT].includes(byte)) return { kind: 'foreign' };
    this.pending = this.pending.slice(1);
    return byte === '+' ? undefined : { kind: byte === '-' ? 'resend' : 'interrupt' };
  }

  private takePacket(): Received | undefined {
    const { pending } = this;
    const end = pending.indexOf('#');
    if ((end < 0 ? pending.length : end) > LARGEST_PACKET + 1) return { kind: 'foreign' };
    const next = end + 1 + CHECKSUM_DIGITS;
    if (end < 0 || pending.length < next) return undefined;
    this.pending = pending.slice(next);
    const body = pending.slice(1, end);
    const intact = pending.slice(end + 1, next).toLowerCase() === checksum(body);
    return intact ? { kind: 'packet', body } : { kind: 'damaged' };
  }
}
