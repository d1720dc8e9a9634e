import type { Result } from '../../../main/api/types.ts';

export type Hardware = Result<'hardware.describe'>;
export type Adapter = Hardware['adapters'][number];
export type Drive = Hardware['drives'][number];
export type Resource = Hardware['resources'][number];

/** The selected part of the drawing. */
export interface Part {
  readonly kind: 'board' | 'adapter' | 'drive';
  readonly name: string;
}
