import type { DecimalText, Envelope, Side } from './messages';

/** A level that was clicked on a ladder. The envelope is that of the book on show. */
export interface ClickedLevel extends Envelope<'level'> {
  side: Side;
  price: DecimalText;
  /** Zero when the level went while the click was on its way. */
  size: DecimalText;
  /** The sum of the sizes from the best price to this one. */
  total: DecimalText;
}
