import type { DriverEntries, Os, TagKind, Task } from '../../kernel/driver-api.ts';
import { Card, Refusal } from './card.ts';

/** The entries of a re-entrant disk driver. Each LOAD runs `setUp` for one more card. */
export function cardDriver(os: Os, setUp: (card: Card) => Task): DriverEntries {
  const cards: Card[] = [];
  const tags = new Map<TagKind, number>();
  return {
    *start(module, screen, commandLine) {
      const card = new Card(os, { module, screen, commandLine, tags });
      try {
        yield* card.begin();
        yield* setUp(card);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        yield* os.OutputToScreen({ screen, control: '%s\r\n' }, error.message);
        yield* card.release();
        return 1;
      }
      cards.push(card);
      return 0;
    },
    *check(screen) {
      let status = 0;
      for (const { handle } of cards) status |= yield* os.CheckDiskCard({ card: handle, screen });
      return status;
    },
    *unload() {
      for (const card of cards.splice(0).reverse()) yield* card.release();
    },
  };
}
