import type { Result } from '../../../main/api/types.ts';

export type State = Result<'debugger.state'>;
export type Position = NonNullable<State['position']>;
export type Instruction = Result<'debugger.code'>[number];
export type Structure = Position['structures'][number];

export interface LogLine {
  readonly text: string;
  readonly kind?: 'typed' | 'failed';
}
