/** A registered user, who places an order, has it filled or cancels it, and begins again. */
import type { Print } from '../../../simulation/market';
import { QUOTE_CURRENCY, type Product } from './product';
import { Bare, stored, type JsonObject } from './spelling';

const SCALE = 18;
const OPENING_LOTS = 10_000;
const OPENING_FUNDS = 1_000_000n;

export type Publish = (topic: string, data: JsonObject) => void;

interface Account {
  id: number;
  hold: bigint;
  available: bigint;
}

interface Order extends Print {
  product: Product;
  filled: number;
  /** Whether it is cancelled after its first fill. */
  abandoned: boolean;
}

function exact(units: number | bigint, scale: number): bigint {
  return BigInt(units) * 10n ** BigInt(SCALE - scale);
}

export class User {
  private readonly accounts = new Map<string, Account>();
  private readonly script = this.trade();
  private now = 0;
  private fills = 0;

  constructor(
    readonly id: number,
    private readonly products: readonly Product[],
    private readonly publish: Publish,
  ) {
    for (const { listing } of products)
      this.open(listing.base, exact(listing.lot * OPENING_LOTS * id, listing.sizeScale));
    this.open(QUOTE_CURRENCY, exact(OPENING_FUNDS * BigInt(id), 0));
  }

  step(now: number): void {
    this.now = now;
    this.script.next();
  }

  /** As REST lists them. */
  list(): JsonObject[] {
    return [...this.accounts].map(([currency, { id, hold, available }]) => ({
      id,
      userId: this.id,
      currency,
      hold: stored(hold, SCALE),
      available: stored(available, SCALE),
      status: 'Normal',
      balance: stored(hold + available, SCALE),
    }));
  }

  private open(currency: string, available: bigint): void {
    this.accounts.set(currency, { id: this.id * 100 + this.accounts.size, hold: 0n, available });
  }

  private account(currency: string): Account {
    return this.accounts.get(currency) as Account;
  }

  /** Yields once for each step of the market. */
  private *trade(): Generator<void> {
    for (let round = 0; ; round++) {
      const product = this.products[round % this.products.length];
      const side = round % 2 === 0 ? 'buy' : 'sell';
      const { price } = product.market[side === 'buy' ? 'bids' : 'asks'][0];
      const size = 4 * product.listing.lot;
      const id = this.id * 1e9 + round;
      const order: Order = { id, product, side, price, size, filled: 0, abandoned: round % 5 === 1 };
      this.place(order);
      yield;
      this.report(order, 'Open');
      yield;
      this.fill(order, size / 4);
      yield;
      if (order.abandoned) this.cancel(order);
      else this.fill(order, size - order.filled);
      yield;
    }
  }

  /** What `size` of an order costs its owner, and what it brings. */
  private legs({ product, side, price }: Order, size: number): [currency: string, amount: bigint][] {
    const base: [string, bigint] = [product.listing.base, exact(size, product.listing.sizeScale)];
    const quote: [string, bigint] = [QUOTE_CURRENCY, exact(BigInt(price) * BigInt(size), product.fundsScale)];
    return side === 'buy' ? [quote, base] : [base, quote];
  }

  private place(order: Order): void {
    const [[currency, cost]] = this.legs(order, order.size);
    // Fees would drain a demo that runs for weeks.
    if (this.account(currency).available < cost) this.move('Deposit', currency, 0n, 1000n * cost);
    this.move('OrderPlace', currency, cost, -cost);
    this.report(order, 'New');
  }

  private cancel(order: Order): void {
    const [[currency, rest]] = this.legs(order, order.size - order.filled);
    this.report(order, 'Cancelling');
    this.move('OrderCancel', currency, -rest, rest);
    this.report(order, 'Cancelled');
  }

  private fill(order: Order, size: number): void {
    const { product } = order;
    const [[paid, cost], [got, proceeds]] = this.legs(order, size);
    order.filled += size;
    const completed = order.filled === order.size;
    const match = {
      tradePrice: product.price(order.price),
      tradeAmount: product.size(size),
      tradeFee: product.fee({ ...order, size }, order.side === 'buy'),
      taker: false,
    };
    this.report(order, completed ? 'Filled' : 'Open', { ...match, completed, eventType: 'OrderMatched' });
    this.publishFor(product, 'trade', {
      id: this.id * 1e9 + ++this.fills,
      productId: product.id,
      orderId: order.id,
      orderType: 'Limit',
      orderSide: order.side === 'buy' ? 'Buy' : 'Sell',
      ...match,
      tradeTime: this.now,
    });
    this.move('OrderMatch', paid, -cost, 0n);
    this.move('OrderMatch', got, 0n, proceeds - proceeds / 1000n);
  }

  private report(order: Order, status: string, match: JsonObject = {}): void {
    const { product, price, size, filled } = order;
    const { priceScale, sizeScale } = product.listing;
    // Only a new order has not yet been through the database.
    const fresh = status === 'New';
    this.publishFor(product, 'order', {
      id: order.id,
      clientOrderId: null,
      productId: product.id,
      type: 'Limit',
      side: order.side === 'buy' ? 'Buy' : 'Sell',
      status,
      price: fresh ? product.price(price) : stored(price, priceScale),
      amount: fresh ? product.size(size) : stored(size, sizeScale),
      taker: true,
      completed: false,
      eventType: 'OrderStatusChanged',
      tradePrice: null,
      tradeAmount: null,
      tradeFee: null,
      filledAmount: fresh ? new Bare('0') : stored(filled, sizeScale),
      filledFunds: product.funds(price, filled),
      ...match,
    });
  }

  private publishFor(product: Product, prefix: string, data: JsonObject): void {
    this.publish(`${prefix}.${product.name}`, data);
    this.publish(`${prefix}.*`, data);
  }

  /** A push tells of the total or of the available part, and never of both. */
  private move(type: string, currency: string, toHold: bigint, toAvailable: bigint): void {
    const account = this.account(currency);
    account.hold += toHold;
    account.available += toAvailable;
    const change = { type, accountId: account.id, currency, balance: null, available: null, changeTime: this.now };
    if (toHold + toAvailable !== 0n) {
      const total = { ...change, balance: stored(account.hold + account.available, SCALE) };
      this.publish('accounts.0', total);
      this.publish('accounts.1', total);
    }
    if (toAvailable !== 0n) this.publish('accounts.1', { ...change, available: stored(account.available, SCALE) });
  }
}
