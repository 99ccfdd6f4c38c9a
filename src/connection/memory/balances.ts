import { InvalidData } from '../../model/errors';
import type { BalanceEvent } from '../../model/events';
import { copyJson } from '../../model/json';
import { LIMITS } from '../../model/limits';
import type { Memory, Publish, Update } from './memory';

/** An account's total and available amount of each currency, which a venue may report one at a time. */
export class BalanceMemory implements Memory<BalanceEvent> {
  private readonly balances = new Map<string, BalanceEvent>();

  absorb(event: BalanceEvent, publish: Publish): void {
    this.keep(event, this.balances.get(event.currency), publish);
  }

  seed(events: BalanceEvent[], publish: Publish): void {
    for (const event of events) {
      const streamed = this.balances.get(event.currency);
      if (!streamed || streamed.total === null || streamed.available === null) {
        this.keep(streamed ?? event, event, publish);
      }
    }
  }

  current(): Update[] {
    return [...this.balances.values()].map(copyJson);
  }

  private keep(newer: BalanceEvent, older: BalanceEvent | undefined, publish: Publish): void {
    if (this.balances.size >= LIMITS.symbolsPerNode && !this.balances.has(newer.currency)) {
      throw new InvalidData(`the account has more than the limit of ${LIMITS.symbolsPerNode} currencies`);
    }
    const total = newer.total ?? older?.total ?? null;
    const merged = { ...newer, total, available: newer.available ?? older?.available ?? null };
    this.balances.set(merged.currency, merged);
    publish(copyJson(merged));
  }
}
