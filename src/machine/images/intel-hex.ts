import { InputError } from '../../input-error.js';
import type { Image } from './image.js';
import { bigEndianValue, forEachRecord, recordBody, RecordData } from './text-records.js';

const enum RecordType {
  Data,
  EndOfFile,
  ExtendedSegmentAddress,
  StartSegmentAddress,
  ExtendedLinearAddress,
  StartLinearAddress,
}

/** The length of the data in each type of record that has a fixed one. */
const DATA_LENGTHS = [undefined, 0, 2, 4, 2, 4];
/** Count, address, type and checksum. */
const OVERHEAD = 5;
const PARAGRAPH = 16;
const BANK = 0x10000;

export function isIntelHex(text: string): boolean {
  return /^\s*:[0-9a-f]{2}/i.test(text);
}

export function readIntelHex(text: string): Image {
  const contents = new RecordData(text);
  let base = 0;
  let entry: number | undefined;
  let ended = false;
  forEachRecord(text, 'Intel HEX', (record) => {
    if (ended) throw new InputError('text follows the end-of-file record');
    if (!record.startsWith(':')) throw new InputError('a record must start with a colon');
    const body = recordBody(record.slice(1), OVERHEAD, 0);
    const type = body[2];
    const data = body.subarray(3);
    if (data.length !== (DATA_LENGTHS[type] ?? data.length)) {
      throw new InputError(`a record of type ${type} must have ${DATA_LENGTHS[type]} bytes of data`);
    }
    switch (type) {
      case RecordType.Data:
        contents.add(base + bigEndianValue(body.subarray(0, 2)), data);
        break;
      case RecordType.EndOfFile:
        ended = true;
        break;
      case RecordType.ExtendedSegmentAddress:
        base = bigEndianValue(data) * PARAGRAPH;
        break;
      case RecordType.StartSegmentAddress:
        entry = bigEndianValue(data.subarray(0, 2)) * PARAGRAPH + bigEndianValue(data.subarray(2));
        break;
      case RecordType.ExtendedLinearAddress:
        base = bigEndianValue(data) * BANK;
        break;
      case RecordType.StartLinearAddress:
        entry = bigEndianValue(data);
        break;
      default:
        throw new InputError(`unknown record type ${type}`);
    }
  });
  if (!ended) throw new InputError('truncated Intel HEX: it has no end-of-file record');
  return contents.toImage(entry);
}
