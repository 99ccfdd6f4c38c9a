import { parseJson } from '../../model/json';
import { fields, type Fields } from '../../model/read';
import { Layout } from './layout';

const MOST_LAYOUTS = 8;
/** Learning takes as long as hundreds of frames do, so past the first few layouts only one frame in so many teaches. */
const LESSON_EVERY = 1000;
/** 21X's events are far shorter, and no frame of this length can pass the parser's limits in a layout. */
const LONGEST = 500_000;

/** Parses one socket's frames, by the layouts of its earlier data frames where they fit. */
export class FrameReader {
  /** The one that fitted last comes first. */
  private readonly layouts: Layout[] = [];
  private misfits = 0;

  /** Throws `InvalidData`. The `event` of a data frame may be a `ParsedEvent`, or a list of them. */
  read(text: string): Fields {
    const known = text.length <= LONGEST ? this.byLayout(text) : undefined;
    if (known) return known;
    const frame = fields(parseJson(text), 'a frame');
    if (frame.type === 'data' && text.length <= LONGEST) this.learn(text);
    return frame;
  }

  private byLayout(text: string): Fields | undefined {
    const { layouts } = this;
    for (let index = 0; index < layouts.length; index++) {
      const frame = layouts[index].read(text);
      if (!frame) continue;
      if (index > 0) [layouts[0], layouts[index]] = [layouts[index], layouts[0]];
      return frame;
    }
    return undefined;
  }

  private learn(text: string): void {
    if (++this.misfits > MOST_LAYOUTS && this.misfits % LESSON_EVERY !== 0) return;
    try {
      const layout = new Layout(JSON.parse(text) as Fields);
      if (layout.read(text)) this.layouts.unshift(layout);
      this.layouts.splice(MOST_LAYOUTS);
    } catch {
      // The parser goes on reading such frames, and reports what is wrong with them.
    }
  }
}
