// Measures the built gateway on loopback. With names as arguments, only those parts run.
import { cpus, totalmem } from 'node:os';
import { crowd, growth, largeStore, longConversation } from './speed/at-scale.js';
import { sideBySide } from './speed/side-by-side.js';
import { voice } from './speed/voice.js';
import { startWorld } from './speed/world.js';

const PARTS = { 'side-by-side': sideBySide, crowd, long: longConversation, store: largeStore, voice, growth };

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are: ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}

const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
console.log(`${cpus().length} cores of ${cpus()[0].model}, ${memory}, Node ${process.versions.node}`);
const world = await startWorld();
try {
  for (const name of chosen) {
    const undoings = [];
    console.log(`\n${name}`);
    try {
      console.table(await PARTS[name](world, (undo) => undoings.push(undo)));
    } finally {
      for (const undo of undoings.reverse()) await undo();
    }
  }
} finally {
  world.close();
}
