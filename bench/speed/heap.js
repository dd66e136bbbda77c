// Loaded into a measured process, to tell its parent how much of the heap is alive.
process.on('message', () => {
  globalThis.gc();
  process.send(Number((process.memoryUsage().heapUsed / 2 ** 20).toFixed(1)));
});
process.channel.unref();
