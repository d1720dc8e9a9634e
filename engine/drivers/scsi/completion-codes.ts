// From a failed command to NetWare's completion codes, which differ between requests and IOCTLs.
import { Additional, type Sense, SenseFlag, SenseKey } from '../../adapters/scsi/protocol.ts';
import { Completion, hex } from '../../kernel/driver-api.ts';
import type { Reply, Trouble } from './command.ts';
import type { Picker, Unit } from './unit.ts';

type Codes = Partial<Record<number, number>>;

const REQUEST_BY_CAUSE: Codes = {
  [Additional.mediumNotPresent]: Completion.mediaChange,
  [Additional.mediumMayHaveChanged]: Completion.mediaChange,
  [Additional.mediumFormatCorrupted]: Completion.unformattedMedia,
  [Additional.invalidOperationCode]: Completion.notSupportedByDevice,
  [Additional.fileMarkDetected]: Completion.endOfFile,
  [Additional.setMarkDetected]: Completion.setMarksDetected,
  [Additional.beginningOfPartitionDetected]: Completion.endOfPartition,
};

const REQUEST_BY_KEY: Codes = {
  [SenseKey.notReady]: Completion.deviceOffLine,
  [SenseKey.mediumError]: Completion.mediaError,
  [SenseKey.miscompare]: Completion.mediaError,
  [SenseKey.dataProtect]: Completion.mediaWriteProtected,
  [SenseKey.blankCheck]: Completion.blankMedia,
  [SenseKey.volumeOverflow]: Completion.endOfTapeFatal,
};

const IOCTL_BY_CAUSE: Codes = {
  [Additional.mediumNotPresent]: Completion.noMediaPresent,
  [Additional.mediumMayHaveChanged]: Completion.noMediaPresent,
  [Additional.invalidOperationCode]: Completion.notSupportedByDevice,
  [Additional.removalPrevented]: Completion.nonMediaError,
};

const IOCTL_BY_KEY: Codes = {
  [SenseKey.illegalRequest]: Completion.deviceParameterError,
  [SenseKey.dataProtect]: Completion.mediaWriteProtectedFatal,
  [SenseKey.hardwareError]: Completion.deviceFault,
};

const IOCTL_BY_TROUBLE: Record<Trouble, number> = {
  unanswered: Completion.deviceFault,
  adapter: Completion.adapterCardError,
  timeout: Completion.adapterCardError,
  reset: Completion.adapterCardError,
  withdrawn: Completion.deviceNotActive,
};

const PICKER_BY_CAUSE: Record<Picker['kind'], Codes> = {
  changer: {
    [Additional.sourceElementEmpty]: Completion.changerSourceEmpty,
    [Additional.destinationElementFull]: Completion.changerDestinationFull,
    [Additional.mechanicalPositioningError]: Completion.changerJammed,
  },
  magazine: {
    [Additional.sourceElementEmpty]: Completion.magazineSourceEmpty,
    [Additional.destinationElementFull]: Completion.magazineDestinationFull,
    [Additional.mechanicalPositioningError]: Completion.magazineJammed,
    [Additional.magazineRemoved]: Completion.magazineNotPresent,
  },
};

export function requestCode({ trouble, sense }: Reply): number {
  if (trouble === 'unanswered' || trouble === 'withdrawn') return Completion.deviceNotActive;
  if (!sense) return Completion.nonMediaError;
  const atEnd = sense.key === SenseKey.blankCheck && (sense.flags ?? 0) & SenseFlag.endOfMedium;
  if (atEnd) return Completion.endOfTape;
  return (
    REQUEST_BY_CAUSE[sense.additional] ?? REQUEST_BY_KEY[sense.key] ?? Completion.nonMediaError
  );
}

export function ioctlCode({ trouble, sense }: Reply): number {
  if (!sense) return IOCTL_BY_TROUBLE[trouble ?? 'adapter'];
  return IOCTL_BY_CAUSE[sense.additional] ?? IOCTL_BY_KEY[sense.key] ?? Completion.nonMediaError;
}

export function pickerCode({ kind }: Picker, { additional }: Sense): number {
  const other = kind === 'changer' ? Completion.changerError : Completion.magazineError;
  return PICKER_BY_CAUSE[kind][additional] ?? other;
}

/** Raises an alert if the sense data tells of a fault. `place` is such as "sector 12". */
export function complainOf(unit: Unit, sense: Sense | undefined, place: string): void {
  if (!sense || unit.failed) return;
  const { key, additional } = sense;
  const cause = `(sense ${hex(key)}/${hex(additional >> 8, 2)}/${hex(additional & 0xff, 2)})`;
  const isGone =
    additional === Additional.mediumNotPresent || additional === Additional.mediumMayHaveChanged;
  if (isGone) {
    unit.complain('critical', 'media failure', `lost its medium during a transfer ${cause}`);
  } else if (additional === Additional.mediumFormatCorrupted) {
    unit.complain('warning', 'bad format', `holds a medium whose format was cut short ${cause}`);
  } else if (key === SenseKey.recoveredError) {
    unit.complain('warning', 'media failure', `corrected a read error at ${place} ${cause}`);
  } else if (key === SenseKey.miscompare) {
    unit.complain('recoverable', 'media failure', `failed read-after-write verify at ${place}`);
  } else if (key === SenseKey.mediumError) {
    const what = additional === Additional.writeError ? 'write' : 'read';
    unit.complain('recoverable', 'media failure', `cannot ${what} ${place} ${cause}`);
  } else if (key === SenseKey.hardwareError) {
    const what = additional === Additional.mechanicalPositioningError ? 'is jammed' : 'has a fault';
    unit.complain('critical', 'hardware error', `${what} ${cause}`);
  }
}
