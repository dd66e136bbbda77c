import { createContext, Script } from 'node:vm';
import { SwitchboardError } from '../sdk/errors.ts';

const TIMEOUT_MS = 1000;
const callMatch = new Script('match()');
const context = createContext();

/** An admin's pattern meets strangers' text, and could backtrack for hours. This one gives up instead. */
class Guarded extends RegExp {
  override exec(text: string): RegExpExecArray | null {
    context.match = () => super.exec(text);
    try {
      return callMatch.runInContext(context, { timeout: TIMEOUT_MS });
    } catch (cause) {
      throw new SwitchboardError('timeout', `The pattern /${this.source}/ took too long`, {
        hint: 'Simplify it.',
        cause,
      });
    }
  }
}

/** Stands wherever `RegExp` itself is wanted. */
export const GuardedRegExp: RegExpConstructor = new Proxy(RegExp, {
  construct: (_, [pattern, flags]) => new Guarded(pattern, flags),
});
