// Records trades until it is killed or the disk fails. Each second, it prints how many it had recorded a second before.
const { Recorder } = require('../../dist/recording/recorder');

let count = 0;
let earlier = 0;
const recorder = new Recorder({ path: process.argv[2], rotate: 'never', error, resync() {}, changed() {} });
const recording = setInterval(() => {
  for (let burst = 0; burst < 5; burst++, count++) {
    recorder.record({ payload: { type: 'trade', symbol: 'A', id: String(count), price: Math.random(), size: 1 } });
  }
}, 5);
let reporting = setTimeout(report, 200);

function report() {
  if (earlier > 0) console.log(earlier);
  earlier = count;
  reporting = setTimeout(report, 1000);
}

function error({ message }) {
  console.log(message);
  clearInterval(recording);
  clearTimeout(reporting);
  if (message.startsWith('Cannot record')) setImmediate(() => recorder.close());
}
