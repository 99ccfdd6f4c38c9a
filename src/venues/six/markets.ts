/** A SIX id ends in the code of its market, as in `ABBN_4`. */
import { lookUp } from '../../model/read';

export const MARKETS: Readonly<Record<string, string>> = {
  4: 'SIX Swiss Exchange',
  67: 'Nasdaq',
  104: 'Hong Kong Exchanges and Clearing',
  106: 'Tokyo Stock Exchange',
  114: 'Bombay Stock Exchange',
  123: 'Korea Exchange, stock market',
  214: 'Shenzhen Stock Exchange',
  215: 'Shanghai Stock Exchange',
  358: 'Korea Exchange, KOSDAQ',
  729: 'Korea Exchange, after hours',
  731: 'KOSDAQ, after hours',
  1058: 'BME Spanish Exchanges',
  1143: 'Hong Kong Stock Exchange, odd lots',
  1346: 'Shanghai Stock Exchange, level 1',
};

export interface MarketLabel {
  marketCode: string | null;
  marketName: string | null;
}

export function marketOf(id: string): MarketLabel {
  const marketCode = /_(\d+)$/.exec(id)?.[1] ?? null;
  return { marketCode, marketName: lookUp(MARKETS, marketCode) ?? null };
}
