import type { NodeAPI } from 'node-red';
import type { Board, Warn } from '../../widgets/board';
import type { BookOptions } from '../../widgets/book-board';
import { defineWidget } from './define';
import { isHeld } from './held-books';

async function bookBoard(settings: Omit<BookOptions, 'isHeld'>, warn: Warn): Promise<Board> {
  const { BookBoard } = await import('../../widgets/book-board');
  return new BookBoard({ ...settings, isHeld }, warn);
}

export function registerLadder(RED: NodeAPI): void {
  defineWidget(RED, 'ui-market-ladder', bookBoard);
}

export function registerDepth(RED: NodeAPI): void {
  defineWidget(RED, 'ui-market-depth', bookBoard);
}

export function registerCandles(RED: NodeAPI): void {
  defineWidget(RED, 'ui-market-candles', async (settings, warn) => {
    const { CandleBoard } = await import('../../widgets/candle-board');
    return new CandleBoard(settings, warn);
  });
}

export function registerTrades(RED: NodeAPI): void {
  defineWidget(RED, 'ui-market-trades', async (settings, warn) => {
    const { TradeBoard } = await import('../../widgets/trade-board');
    return new TradeBoard(settings, warn);
  });
}

export function registerTickers(RED: NodeAPI): void {
  defineWidget(RED, 'ui-market-tickers', async (settings, warn) => {
    const { TickerBoard } = await import('../../widgets/ticker-board');
    return new TickerBoard(settings, warn);
  });
}
