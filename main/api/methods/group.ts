import type { Handlers, MachineMethod } from '../contract.ts';
import type { OpenMachine } from '../machine/open-machine.ts';

/** The handlers of every method whose name begins with `Prefix` and a dot. */
export type Group<Prefix extends string> = Handlers<
  OpenMachine,
  Extract<MachineMethod, `${Prefix}.${string}`>
>;
