import { messageOf } from '../model/errors';
import { isFields, lookUp } from '../model/read';

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is as large as the system allows',
  EACCES: 'Node-RED has no permission there',
  EPERM: 'Node-RED has no permission there',
  EROFS: 'the disk is read-only',
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of the path is a file, not a folder',
  ENAMETOOLONG: 'the name is too long',
  ELOOP: 'its links go round in a circle',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

export function codeOf(error: unknown): string | undefined {
  return isFields(error) && typeof error.code === 'string' ? error.code : undefined;
}

/** A file system's error in plain words, with its code for those who search for it. */
export function causeOf(error: unknown): string {
  const code = codeOf(error);
  const cause = lookUp(CAUSES, code);
  return cause ? `${cause} (${code})` : messageOf(error);
}
