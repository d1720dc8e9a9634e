import type { TransferFailure } from '../../pc/drive.ts';
import { Additional, type Sense, SenseKey } from './protocol.ts';

/** Ends a command with CHECK CONDITION status, and leaves this sense data for the host. */
export class CheckCondition extends Error {
  readonly sense: Sense;

  constructor(key: number, additional: number, details?: Pick<Sense, 'flags' | 'information'>) {
    super('check condition');
    this.sense = { key, additional, ...details };
  }
}

export function illegalRequest(additional: number = Additional.invalidFieldInCdb): CheckCondition {
  return new CheckCondition(SenseKey.illegalRequest, additional);
}

export function notReady(additional: number = Additional.mediumNotPresent): CheckCondition {
  return new CheckCondition(SenseKey.notReady, additional);
}

/** What a drive says of a transfer that failed. `information` tells where. */
export function transferFailed(
  failure: TransferFailure,
  direction: 'read' | 'write',
  information?: number,
): CheckCondition {
  switch (failure) {
    case 'bad-sector': {
      const cause = direction === 'read' ? Additional.unrecoveredReadError : Additional.writeError;
      return new CheckCondition(SenseKey.mediumError, cause, { information });
    }
    case 'no-medium':
      return notReady();
    case 'out-of-range':
      return illegalRequest(Additional.blockOutOfRange);
    case 'write-protected':
      return new CheckCondition(SenseKey.dataProtect, Additional.writeProtected);
    case 'dead':
      return new CheckCondition(SenseKey.hardwareError, Additional.internalTargetFailure);
    case 'host':
      return new CheckCondition(SenseKey.hardwareError, Additional.writeFault, { information });
  }
}
