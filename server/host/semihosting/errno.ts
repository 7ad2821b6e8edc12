import { InputError } from '../../../src/input-error.js';
import { errorCode } from '../system-error.js';

/** newlib's numbers, whatever the host's are. */
const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  EIO: 5,
  E2BIG: 7,
  EBADF: 9,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  EMFILE: 24,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  ENOSYS: 88,
  ENOTEMPTY: 90,
  ENAMETOOLONG: 91,
  ELOOP: 92,
};

export type ErrnoName = keyof typeof ERRNO;

/** Ends a semihosting call with an error for the guest. */
export class CallFailure extends Error {
  readonly errno: number;

  constructor(readonly code: ErrnoName) {
    super(code);
    this.errno = ERRNO[code];
  }
}

/** What the guest is told about a failed file operation. An InputError is a refusal by the `--files-dir` guard. */
export function errnoNameOf(error: unknown): ErrnoName {
  if (error instanceof InputError) return 'EACCES';
  const code = errorCode(error);
  if (code === undefined) throw error;
  return code in ERRNO ? (code as ErrnoName) : 'EIO';
}
