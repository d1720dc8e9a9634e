/** Indexes into `Cpu.regs`, in the processor's own order. */
export const Reg = { eax: 0, ecx: 1, edx: 2, ebx: 3, esp: 4, ebp: 5, esi: 6, edi: 7 } as const;

/** Indexes into `Cpu.segments`. */
export const Segment = { es: 0, cs: 1, ss: 2, ds: 3, fs: 4, gs: 5 } as const;

/** The bits of EFLAGS. */
export const Flag = {
  carry: 0x1,
  alwaysSet: 0x2,
  parity: 0x4,
  adjust: 0x10,
  zero: 0x40,
  sign: 0x80,
  trap: 0x100,
  interrupt: 0x200,
  direction: 0x400,
  overflow: 0x800,
  ioPrivilege: 0x3000,
  nestedTask: 0x4000,
  alignmentCheck: 0x40000,
} as const;

/** The two selectors of the flat model. Both cover all of memory. */
export const Selector = { code: 0x08, data: 0x10 } as const;
