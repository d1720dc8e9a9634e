import { BOARD_ID, PORT_COUNT } from '../../adapters/aha174x/protocol.ts';
import { type BuiltInDriver, BusType, Shares, type Task } from '../../kernel/driver-api.ts';
import { type Card, Refusal } from '../common/card.ts';
import { cardDriver } from '../common/driver.ts';
import { Host } from '../scsi/host.ts';
import { allocateWorkspace } from '../scsi/workspace.ts';
import { Aha1740Board, CONTROL_BYTES } from './board.ts';
import { findBoards } from './eisa.ts';

export const aha1740Driver: BuiltInDriver = {
  names: ['AHA1740'],
  description: 'Provo driver for the Adaptec AHA-174x in enhanced mode',
  reentrant: true,
  create: (os) => cardDriver(os, setUp),
};

function* setUp(card: Card): Task {
  const { os, config } = card;
  if ((yield* os.GetHardwareBusType()) !== BusType.eisa) {
    throw new Refusal('An AHA-174x needs an EISA machine, and this is none.');
  }
  const irqs = yield* findBoards(card, BOARD_ID);
  if (irqs.size === 0) throw new Refusal('This machine has no AHA-174x.');
  yield* card.parse({ Slot: [...irqs.keys()] });
  const slot = config.Slot;
  const port = slot * 0x1000 + 0xc80;
  config.IOPort0 = port;
  config.IOLength0 = PORT_COUNT;
  config.Interrupt0 = irqs.get(slot) ?? 0;
  config.SharingFlags = Shares.Interrupt0;
  yield* card.reserve();

  const workspace = yield* allocateWorkspace(card, CONTROL_BYTES, 'alloc');
  const board = new Aha1740Board(os.ports, os.memory, port, workspace);
  const name = `AHA-174x slot ${slot}`;
  yield* new Host(card, {
    board,
    workspace,
    name,
    cardNumber: slot,
    sharesInterrupt: true,
  }).start();
}
