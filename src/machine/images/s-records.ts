import { InputError } from '../../input-error.js';
import type { Image } from './image.js';
import { bigEndianValue, forEachRecord, recordBody, RecordData } from './text-records.js';

const RECORD_TYPES: Record<string, { role: 'header' | 'data' | 'count' | 'start'; addressBytes: number } | undefined> =
  {
    S0: { role: 'header', addressBytes: 2 },
    S1: { role: 'data', addressBytes: 2 },
    S2: { role: 'data', addressBytes: 3 },
    S3: { role: 'data', addressBytes: 4 },
    S5: { role: 'count', addressBytes: 2 },
    S6: { role: 'count', addressBytes: 3 },
    S7: { role: 'start', addressBytes: 4 },
    S8: { role: 'start', addressBytes: 3 },
    S9: { role: 'start', addressBytes: 2 },
  };

export function isSRecords(text: string): boolean {
  return /^\s*S\d[0-9a-f]{2}/i.test(text);
}

export function readSRecords(text: string): Image {
  const contents = new RecordData(text);
  let dataRecords = 0;
  let entry: number | undefined;
  let complete = false;
  forEachRecord(text, 'S-records', (record) => {
    if (entry !== undefined) throw new InputError('text follows the termination record');
    const type = RECORD_TYPES[record.slice(0, 2).toUpperCase()];
    if (!type) throw new InputError(`unknown record type ${JSON.stringify(record.slice(0, 2))}`);
    const body = recordBody(record.slice(2), 1, 0xff);
    if (body.length < type.addressBytes) throw new InputError('the record is too short for its address');
    const address = bigEndianValue(body.subarray(0, type.addressBytes));
    if (type.role === 'data') {
      contents.add(address, body.subarray(type.addressBytes));
      dataRecords++;
    } else if (type.role === 'start') {
      entry = address;
    } else if (type.role === 'count' && address !== dataRecords) {
      throw new InputError(`it counts ${address} data records, but there are ${dataRecords}`);
    }
    complete = type.role === 'start' || type.role === 'count';
  });
  if (!complete) throw new InputError('truncated S-records: there is no termination record');
  // Tools write 0 when they know no entry point.
  return contents.toImage(entry || undefined);
}
