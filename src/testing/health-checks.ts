import assert from 'node:assert/strict';
import { type Check, needed } from './trial.ts';

const MAX_ATTEMPTS = 10;
const REAL_PAUSE_MS = 400;
const GROWTH = 1.5;

/** Whether some pause between attempts is a real one, and clearly longer than one before it. */
function backsOff(attemptTimes: number[]): boolean {
  const pauses = attemptTimes.slice(1).map((time, index) => time - (attemptTimes[index] ?? time));
  return pauses.some((pause, index) => pause >= Math.max(REAL_PAUSE_MS, GROWTH * Math.min(...pauses.slice(0, index))));
}

export const HEALTH_CHECKS = {
  reconnection: {
    name: 'is down while cut off, backs off, and hears again once the platform is back',
    async run(trial) {
      const connection = needed(trial.driver.connection, 'connection');
      const channel = await trial.start();
      await trial.hear('a greeting');
      const before = connection.attempts();
      await connection.cut();

      const times: number[] = [];
      await trial.until(() => {
        while (times.length < connection.attempts() - before) times.push(performance.now());
        assert.ok(times.length <= MAX_ATTEMPTS, `It made ${times.length} attempts to connect without backing off`);
        return backsOff(times);
      }, 'It does not keep trying to connect, with growing pauses');
      await trial.untilHealth(channel, 'down', 'while it is cut off');

      await connection.restore();
      await trial.untilHealth(channel, 'up', 'once the platform is back');
      await trial.hear('a question');
    },
  },

  health: {
    name: 'is up only between start and stop, as often as it is started',
    async run(trial) {
      const channel = await trial.host.create(trial.driver.settings);
      assert.notEqual(channel.health().status, 'up', 'It is "up" before start()');
      for (const words of ['a greeting', 'a question']) {
        await channel.start?.();
        await trial.untilHealth(channel, 'up', 'after start()');
        await trial.hear(words);
        await channel.stop?.();
        assert.notEqual(channel.health().status, 'up', 'It is "up" after stop()');
      }
    },
  },

  credentials: {
    name: 'is down, and says why, when the platform refuses its credentials',
    async run(trial) {
      const channel = await trial.host.create(needed(trial.driver.refusedSettings, 'refusedSettings'));
      await channel.start?.();
      await trial.untilHealth(channel, 'down', 'with credentials that are refused');
      assert.ok(channel.health().detail, 'Its health does not say what is wrong');
    },
  },
} satisfies Record<string, Check>;
