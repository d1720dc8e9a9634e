import type { MachineConfig } from '../../machine/config.ts';
import type { Session } from '../../machine/session.ts';

export type PowerState = 'off' | 'starting' | 'running' | 'stopped' | 'abended' | 'down';

export interface MachineStatus extends Pick<MachineConfig, 'os' | 'bus' | 'memory'> {
  /** `stopped` is in the debugger. After `down` the power is off too. */
  readonly state: PowerState;
  /** Why it did not power on, or why it abended. */
  readonly trouble?: string;
  /** The hardware that runs is not that of machine.json any more. */
  readonly needsReset: boolean;
  readonly drives: { readonly name: string; readonly faulty: boolean }[];
}

export function needsReset({ machine, server: { pc, kernel } }: Session): boolean {
  const { os, bus, memory, adapters } = machine.config;
  const running = [kernel.os, pc.bus, pc.config.memoryMB, pc.config.adapters];
  return JSON.stringify([os, bus, memory, adapters]) !== JSON.stringify(running);
}

export function driveStates({ drives }: MachineConfig, session?: Session): MachineStatus['drives'] {
  return drives.map(({ name }) => {
    const faults = session?.server.pc.drives.find((drive) => drive.name === name)?.faults.all;
    return { name, faulty: Boolean(faults?.length) };
  });
}
