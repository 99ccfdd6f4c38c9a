// Measures one case of one row, in a process of its own, so that no case is compiled for another's data.
// To profile one: node --expose-gc --cpu-prof bench/case.js engine 0
const [name, index] = process.argv.slice(2);
const row = require(`./rows/${name}`);

row.measure(row.cases?.[index]).then((lines) => {
  if (process.send) process.send(lines, () => process.disconnect());
  else for (const line of lines) console.log(JSON.stringify(line));
});
