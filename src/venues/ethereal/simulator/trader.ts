/** What a simulated subaccount does: it places orders, has them filled, moves money and is now and then liquidated. */
import { trimmed } from '../../../simulation/units';
import { price, size, uuid, type Product, type Spellings } from './products';

const SENDER = `0x${'5e'.repeat(20)}`;
const TOKEN = `0x${'7a'.repeat(20)}`;
/** A price times a size has six decimals, and a fee of three basis points four more. */
const FEE_POINTS = 3n;

interface Order {
  serial: number;
  product: Product;
  side: 0 | 1;
  price: number;
  size: number;
  placed: number;
}

export class Trader {
  private steps = 0;
  private order: Order | undefined;

  constructor(
    readonly id: string,
    private readonly products: readonly Product[],
  ) {}

  step(): Spellings[] {
    const step = this.steps++;
    const time = Date.now();
    const events: Spellings[] = [];
    if (step % 4 === 0) {
      this.order = this.place(step / 4, time);
      events.push(this.orderEvent(this.order, 'NEW', time));
    } else if (this.order && step % 4 === 2) {
      const { order } = this;
      events.push(this.fill(order, time), this.orderEvent(order, 'FILLED', time), this.position(order, time));
    }
    if (step % 12 === 5) events.push(this.transfer((step - 5) / 12, time));
    if (this.order && step % 20 === 11) events.push(this.liquidation(this.order, time));
    return events;
  }

  private place(serial: number, placed: number): Order {
    const product = this.products[serial % this.products.length];
    const { bids, asks, shape } = product.market;
    const side = serial % 2 === 0 ? 0 : 1;
    const best = side === 0 ? bids[0] : asks[0];
    return { serial, product, side, price: best.price, size: shape.lot * (1 + (serial % 5)), placed };
  }

  private orderEvent(order: Order, status: 'NEW' | 'FILLED', time: number): Spellings {
    const id = uuid(0xc, order.serial);
    const quantity = size(order.size);
    const filled = status === 'FILLED' ? quantity : '0';
    const expiresAt = Math.floor(order.placed / 1000) + 86_400;
    const legacy = {
      ...{ id, clientOrderId: `demo${order.serial}`, type: 'LIMIT', availableQuantity: quantity, quantity },
      ...{ side: order.side, productId: order.product.id, subaccountId: this.id, status, reduceOnly: false },
      ...{ close: false, updatedAt: time, createdAt: order.placed, sender: SENDER, price: price(order.price), filled },
      ...{ stopPrice: '0', timeInForce: 'GTD', expiresAt, postOnly: true },
    };
    const modern = {
      ...{ id, cloid: legacy.clientOrderId, otyp: 'LIMIT', qty: quantity, aqty: quantity, fill: filled },
      ...{ px: legacy.price, sd: order.side, s: order.product.ticker, sid: this.id, sn: SENDER, st: status },
      ...{ t: order.placed, ro: false, cl: false, tif: 'GTD', et: expiresAt, po: true, tr: 'NOT_TRIGGERED' },
    };
    return { legacy: ['OrderUpdate', { data: [legacy] }], modern: ['OrderUpdate', { t: time, d: [modern] }] };
  }

  private fill(order: Order, time: number): Spellings {
    const [id, orderId] = [uuid(0xd, order.serial), uuid(0xc, order.serial)];
    const legacy = {
      ...{ id, orderId, clientOrderId: `demo${order.serial}`, price: price(order.price), filled: size(order.size) },
      ...{ type: 'LIMIT', side: order.side, reduceOnly: false, feeUsd: feeOf(order), isMaker: true },
      ...{ productId: order.product.id, subaccountId: this.id, createdAt: time },
    };
    const modern = {
      ...{ id, oid: orderId, cloid: legacy.clientOrderId, px: legacy.price, sz: legacy.filled, typ: 'LIMIT' },
      ...{ sd: order.side, s: order.product.ticker, sid: this.id, ro: false, fee: legacy.feeUsd, m: true, t: time },
    };
    return { legacy: ['OrderFill', { data: [legacy] }], modern: ['OrderFill', { t: time, d: [modern] }] };
  }

  private position(order: Order, time: number): Spellings {
    const position = {
      ...{ id: uuid(0xe, order.serial), sid: this.id, s: order.product.ticker, sd: order.side, sz: size(order.size) },
      ...{ cost: trimmed(costOf(order), 6), rpnl: '0', fpnl: '0', fee: feeOf(order), lpx: liquidationPriceOf(order) },
    };
    return { modern: ['PositionUpdate', { t: time, d: [position] }] };
  }

  private transfer(serial: number, time: number): Spellings {
    const id = uuid(0xf, serial);
    const [type, amount] = serial % 2 === 0 ? ['DEPOSIT', '2500'] : ['WITHDRAW', '400'];
    const status = 'COMPLETED';
    const legacy = { id, status, subaccountId: this.id, tokenName: 'USD', tokenAddress: TOKEN, type, amount };
    const modern = { t: time, id, sid: this.id, tName: 'USD', tAddr: TOKEN, typ: type, st: status, amt: amount };
    return {
      legacy: ['TokenTransfer', { ...legacy, fee: '0', createdAt: time }],
      modern: ['TokenTransfer', { ...modern, fee: '0' }],
    };
  }

  private liquidation(order: Order, time: number): Spellings {
    const position = { s: order.product.ticker, px: liquidationPriceOf(order), sz: size(order.size) };
    return {
      legacy: ['SubaccountLiquidation', { subaccountId: this.id, liquidatedAt: time }],
      modern: ['SubaccountLiquidation', { sid: this.id, t: time, d: [position] }],
    };
  }
}

function costOf(order: Order): bigint {
  return BigInt(order.price) * BigInt(order.size);
}

function feeOf(order: Order): string {
  return trimmed(costOf(order) * FEE_POINTS, 10);
}

function liquidationPriceOf(order: Order): string {
  return price(Math.round(order.price * (order.side === 0 ? 0.9 : 1.1)));
}
