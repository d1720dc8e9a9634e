// Checks a fault that comes from outside: machine.json or the API.
import * as z from 'zod';
import { type Fault, SLOWEST_MILLISECONDS } from './faults.ts';

const amount = z.int().nonnegative();
const count = z.int().positive();
const after = z
  .union([z.strictObject({ commands: amount }), z.strictObject({ sectors: amount })])
  .optional();

export const faultSchema: z.ZodType<Fault, Fault> = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('bad-sectors'),
    first: amount,
    count,
    correctable: z.boolean().optional(),
    after,
  }),
  z.strictObject({
    kind: z.literal('silent-bad-writes'),
    first: amount.optional(),
    count: count.optional(),
    after,
  }),
  z.strictObject({ kind: z.literal('slow'), milliseconds: count.max(SLOWEST_MILLISECONDS), after }),
  z.strictObject({
    kind: z.literal(['lost-interrupt', 'hung-controller']),
    times: count.optional(),
    after,
  }),
  z.strictObject({ kind: z.literal(['dead', 'media-pulled', 'jammed']), after }),
]);
