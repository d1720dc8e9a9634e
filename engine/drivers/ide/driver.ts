import { Command, MOST_MULTIPLE, Register } from '../../adapters/ide/protocol.ts';
import { type BuiltInDriver, hex, SECTOR_BYTES, type Task } from '../../kernel/driver-api.ts';
import { type Card, Refusal } from '../common/card.ts';
import { cardDriver } from '../common/driver.ts';
import { Cable } from './cable.ts';
import { Controller } from './controller.ts';

const PORTS = [0x1f0, 0x170, 0x1e8, 0x168];
/** The first four are those that go with PORTS by custom. */
const IRQS = [14, 15, 11, 10, 12, 9];

export const ideDriver: BuiltInDriver = {
  names: ['IDE', 'ISADISK'],
  description: 'Provo IDE disk driver',
  reentrant: true,
  create: (os) => cardDriver(os, setUp),
};

function* setUp(card: Card): Task {
  const { os, config } = card;
  yield* card.parse({ IOPort0: PORTS });
  const port = config.IOPort0;
  const cardNumber = PORTS.indexOf(port);
  yield* card.parse({ Interrupt0: [...new Set([IRQS[cardNumber], ...IRQS])] });
  config.IOLength0 = Register.status + 1;
  config.IOPort1 = port + Register.deviceControl;
  config.IOLength1 = 1;
  yield* card.reserve();

  const cable = new Cable(os, port);
  cable.reset();
  if (!cable.isPresent()) throw new Refusal(`There is no IDE adapter at port ${hex(port)}h.`);
  card.atUnload(silence(cable));
  const irq = yield* os.withInterruptsOff(findInterrupt(card, cable));
  if (irq !== undefined && irq !== config.Interrupt0) {
    throw new Refusal(`The IDE adapter at port ${hex(port)}h needs INT=${hex(irq)}.`);
  }
  const scratch = yield* card.allocate(MOST_MULTIPLE * SECTOR_BYTES);
  yield* new Controller(card, cable, cardNumber, scratch).start();
}

function* silence(cable: Cable): Task {
  cable.silence();
}

/** The line that drops when the master's interrupt is cleared. Without a master, none does. */
function* findInterrupt({ os }: Card, cable: Cable): Task<number | undefined> {
  cable.send(0, { command: Command.executeDiagnostics });
  cable.settle();
  const requested: number[] = [];
  for (const irq of IRQS) if (yield* os.CCheckHardwareInterrupt({ irq })) requested.push(irq);
  cable.collect();
  for (const irq of requested) if (!(yield* os.CCheckHardwareInterrupt({ irq }))) return irq;
  return undefined;
}
