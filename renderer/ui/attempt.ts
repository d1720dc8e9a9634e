import { reactive } from 'vue';
import { messageOf } from '../format.ts';

export interface Attempt {
  busy: boolean;
  failure: string | undefined;
  /** Does nothing while an earlier run is under way. */
  run(work: () => Promise<unknown>): Promise<void>;
}

/** For work whose failure is shown in place, as in a dialog, and not in a toast. */
export function useAttempt(): Attempt {
  const attempt: Attempt = reactive({
    busy: false,
    failure: undefined,
    async run(work: () => Promise<unknown>) {
      if (attempt.busy) return;
      attempt.busy = true;
      attempt.failure = undefined;
      await work().catch((error: unknown) => (attempt.failure = messageOf(error)));
      attempt.busy = false;
    },
  });
  return attempt;
}
