/** Finds the files to replay. A name from a message may be anyone's, so it cannot lead out of the node's folder. */
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { Refusal, clip, show } from '../model/errors';
import { tidy } from '../model/settings';
import { didYouMean } from '../model/suggest';
import { causeOf } from './file-errors';
import { listParts, type Part } from './parts';

export interface Source extends Part {
  /** As it was at the start, so that a replay that is being recorded cannot chase its own tail. */
  bytes: number;
}

export interface Wanted {
  /** The node's own file or folder, as an absolute path. */
  configured: string;
  /** What relative paths in Node-RED start from. */
  workingFolder: string;
  /** A name from a message. */
  asked?: unknown;
  /** Leaves out the numbered files that follow the named one. */
  single: boolean;
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

function outside(name: string, folder: string): Refusal {
  return new Refusal(`${show(name)} is outside ${folder}. A message can only name files in the replay node’s folder.`);
}

function askedPath(name: string, folder: string, workingFolder: string): string {
  // "recordings/a.jsonl" means what it means to a file node, if that lies in the folder.
  const asElsewhere = resolve(workingFolder, name);
  if (isInside(folder, asElsewhere) && !isInside(folder, workingFolder)) return asElsewhere;
  const path = resolve(folder, name);
  if (!isInside(folder, path)) throw outside(name, folder);
  return path;
}

const isFolder = async (path: string): Promise<boolean> => (await stat(path).catch(() => null))?.isDirectory() ?? false;

/** `follow` gives a path without links, or refuses it. */
async function sourcesAt(path: string, single: boolean, follow: (path: string) => Promise<string>): Promise<Source[]> {
  await follow(dirname(path));
  let parts = await listParts(path);
  if (parts.length === 0) parts = await listParts(`${path}.gz`);
  if (single) parts = parts.filter((part) => part.path === path || part.path === `${path}.gz`);
  if (parts.length === 0) {
    const hint = didYouMean(basename(path), await readdir(dirname(path)));
    throw new Refusal(`There is no recording at ${clip(path)}.${hint}`);
  }
  const sources: Source[] = [];
  for (const part of parts) {
    const real = await follow(part.path);
    const found = await stat(real);
    if (!found.isFile()) throw new Refusal(`${part.path} is not an ordinary file. Name a recording.`);
    sources.push({ path: real, number: part.number, bytes: found.size });
  }
  return sources;
}

async function find({ configured, workingFolder, asked, single }: Wanted): Promise<Source[]> {
  const namesFolder = await isFolder(configured);
  if (asked !== undefined && asked !== null && typeof asked !== 'string') {
    throw new Refusal(`msg.file must be the name of a recording, not ${show(asked)}.`);
  }
  const name = tidy(asked ?? '');
  if (name === '') {
    if (namesFolder) throw new Refusal(`${configured} is a folder. Name a recording in it, here or in msg.file.`);
    return sourcesAt(configured, single, (path) => realpath(path));
  }
  if (name.includes('\0')) throw new Refusal(`${show(name)} is no file name: it holds a zero byte.`);
  const folder = namesFolder ? configured : dirname(configured);
  const realFolder = await realpath(folder);
  return sourcesAt(askedPath(name, folder, workingFolder), single, async (path) => {
    const real = await realpath(path);
    if (!isInside(realFolder, real)) throw outside(name, folder);
    return real;
  });
}

/** The files of a recording, oldest first. */
export async function locate(wanted: Wanted): Promise<Source[]> {
  try {
    return await find(wanted);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const name = typeof wanted.asked === 'string' && wanted.asked !== '' ? show(wanted.asked) : wanted.configured;
    throw new Refusal(`Cannot replay ${name}: ${causeOf(error)}.`);
  }
}
