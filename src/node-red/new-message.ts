import type { Message } from './define';

/**
 * Starts from an empty literal, which is exempt from what `listOf` describes. A message that V8 put in the old heap
 * would drag each payload after it, such as a whole book.
 */
export function newMessage(topic: string, payload: unknown): Message {
  const msg: Message = {};
  msg.topic = topic;
  msg.payload = payload;
  return msg;
}
