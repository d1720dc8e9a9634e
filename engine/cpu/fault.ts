export interface CpuFault {
  readonly kind:
    | 'divide'
    | 'invalid-opcode'
    | 'memory'
    | 'breakpoint'
    | 'overflow'
    | 'bound'
    | 'software-interrupt'
    | 'protection';
  readonly message: string;
  /** For a memory fault: the address that could not be reached. */
  readonly address?: number;
}

/** Abandons the running instruction before it has changed a register. */
export class InstructionFault extends Error {
  constructor(readonly fault: CpuFault) {
    super(fault.message);
  }
}
