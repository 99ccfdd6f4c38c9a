/*!
 * The chart is drawn by TradingView Lightweight Charts™, https://www.tradingview.com/, under the Apache License 2.0.
 * It includes fancy-canvas, by TradingView, Inc., under the MIT License.
 */
import { CandlestickSeries, CrosshairMode, HistogramSeries, TickMarkType, createChart } from 'lightweight-charts';
import type { CandlestickData, HistogramData, IChartApi, ISeriesApi, Time, UTCTimestamp } from 'lightweight-charts';
import type { CandleRow } from '../frame';
import type { Palette } from './theme';

const local = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat => new Intl.DateTimeFormat('en-GB', options);
const MOMENT = local({ dateStyle: 'medium', timeStyle: 'medium' });
// The library knows only UTC, and the tape beside it shows local time.
const TICKS: Record<TickMarkType, Intl.DateTimeFormat> = {
  [TickMarkType.Year]: local({ day: 'numeric', month: 'short', year: '2-digit' }),
  [TickMarkType.Month]: local({ day: 'numeric', month: 'short' }),
  [TickMarkType.DayOfMonth]: local({ day: 'numeric', month: 'short' }),
  [TickMarkType.Time]: local({ timeStyle: 'short' }),
  [TickMarkType.TimeWithSeconds]: local({ timeStyle: 'medium' }),
};

const timeOf = ({ start }: CandleRow): UTCTimestamp => (start / 1000) as UTCTimestamp;
const startOf = (time: Time): number => Math.round(Number(time) * 1000);

export const isRising = ({ open, close }: CandleRow): boolean => Number(close) >= Number(open);

function barOf(candle: CandleRow): CandlestickData {
  const [open, high, low, close] = [candle.open, candle.high, candle.low, candle.close].map(Number);
  return { time: timeOf(candle), open, high, low, close };
}

export interface Look {
  palette: Palette;
  places: number;
  volume: boolean;
  live: boolean;
}

export class CandleChart {
  private readonly chart: IChartApi;
  private readonly prices: ISeriesApi<'Candlestick'>;
  private readonly volumes: ISeriesApi<'Histogram'>;
  private drawn: readonly CandleRow[] = [];
  private look = '';

  /** `onPoint` gets the start of the candle under the pointer, or null. */
  constructor(element: HTMLElement, onPoint: (start: number | null) => void) {
    this.chart = createChart(element, {
      autoSize: true,
      // The logo is the link that the library's licence asks for.
      layout: { background: { color: 'transparent' }, fontSize: 11, attributionLogo: true },
      localization: { locale: 'en-GB', timeFormatter: (time: Time) => MOMENT.format(startOf(time)) },
      crosshair: { mode: CrosshairMode.Normal },
      rightPriceScale: { borderVisible: false },
      timeScale: {
        borderVisible: false,
        timeVisible: true,
        barSpacing: 9,
        rightOffset: 2,
        tickMarkFormatter: (time: Time, type: TickMarkType) => TICKS[type].format(startOf(time)),
      },
      // On a phone, an upward swipe must still scroll the page.
      handleScroll: { vertTouchDrag: false },
    });
    this.volumes = this.chart.addSeries(HistogramSeries, {
      priceScaleId: '',
      priceFormat: { type: 'volume' },
      lastValueVisible: false,
      priceLineVisible: false,
    });
    this.volumes.priceScale().applyOptions({ scaleMargins: { top: 0.82, bottom: 0 } });
    this.prices = this.chart.addSeries(CandlestickSeries);
    this.chart.subscribeCrosshairMove(({ time }) => onPoint(time === undefined ? null : startOf(time)));
  }

  /** The candles are in order of time. */
  draw(candles: readonly CandleRow[], look: Look): void {
    const { drawn } = this;
    const restyled = this.restyle(look, candles.at(-1));
    const { up, down } = look.palette;
    const volumeOf = (candle: CandleRow): HistogramData => ({
      time: timeOf(candle),
      value: Number(candle.volume),
      color: `${isRising(candle) ? up : down}55`,
    });
    const last = drawn.length - 1;
    const grown =
      last >= 0 && drawn.every((row, at) => row === candles[at] || (at === last && row.key === candles[at]?.key));
    if (grown && !restyled) {
      for (const candle of candles.slice(last)) {
        this.prices.update(barOf(candle));
        this.volumes.update(volumeOf(candle));
      }
    } else {
      this.prices.setData(candles.map(barOf));
      this.volumes.setData(candles.map(volumeOf));
    }
    this.drawn = candles;
  }

  /** Undoes the user's scrolling and scaling, which would hide another instrument's prices. */
  reset(): void {
    this.prices.priceScale().applyOptions({ autoScale: true });
    this.chart.timeScale().resetTimeScale();
  }

  pointAt(index: number | null): void {
    if (index === null) return this.chart.clearCrosshairPosition();
    const scale = this.chart.timeScale();
    const { from = index, to = index } = scale.getVisibleLogicalRange() ?? {};
    const shift = Math.min(0, index - from) + Math.max(0, index - to);
    if (shift !== 0) scale.setVisibleLogicalRange({ from: from + shift, to: to + shift });
    this.chart.setCrosshairPosition(Number(this.drawn[index].close), timeOf(this.drawn[index]), this.prices);
  }

  remove(): void {
    this.chart.remove();
  }

  private restyle(look: Look, newest: CandleRow | undefined): boolean {
    const { palette, places, volume, live } = look;
    const { up, down, muted, line } = palette;
    // The price label takes the candle's fill unless told, and a hollow candle has none.
    this.prices.applyOptions({ priceLineColor: newest && isRising(newest) ? up : down });
    if (JSON.stringify(look) === this.look) return false;
    this.look = JSON.stringify(look);
    this.chart.applyOptions({
      layout: { textColor: muted },
      grid: { vertLines: { color: line }, horzLines: { color: line } },
    });
    this.volumes.applyOptions({ visible: volume });
    this.prices.priceScale().applyOptions({ scaleMargins: { top: 0.06, bottom: volume ? 0.22 : 0.06 } });
    const prices = new Intl.NumberFormat('en-US', { minimumFractionDigits: places, maximumFractionDigits: places });
    this.prices.applyOptions({
      // Rising candles are hollow, so that colour is not all that tells them apart.
      upColor: 'transparent',
      borderUpColor: up,
      wickUpColor: up,
      downColor: down,
      borderDownColor: down,
      wickDownColor: down,
      lastValueVisible: live,
      priceLineVisible: live,
      priceFormat: {
        type: 'custom',
        minMove: Number(`1e-${places}`),
        base: 10 ** places,
        formatter: (price: number) => prices.format(price),
      },
    });
    return true;
  }
}
