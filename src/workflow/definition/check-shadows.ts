import { isDeepStrictEqual } from 'node:util';
import type { Json } from '../../sdk/json.ts';
import type { Place } from '../../yaml/place.ts';
import { requiredBy } from './definition.ts';
import { compare, type Matcher } from './matchers.ts';
import type { Guards, State } from './schema.ts';

/** Reports each transition that an earlier one beats. */
export function checkShadows(state: State, place: Place): void {
  if (state.type === 'approval') return;
  const fix = 'Move it above that one, or change a guard.';
  for (const [index, { when }] of state.transitions.entries()) {
    const at = place.at('transitions', index);
    const rivals = state.transitions.slice(0, index).filter((earlier) => implies(when, earlier.when));
    const winner = rivals.find((earlier) => isGuarded(earlier.when) || !mayPassEarly(when, state));
    if (winner) {
      at.error(`This can never fire: whenever it would, the transition to "${winner.to}" wins first`, fix);
    } else if (rivals[0] && requiredBy(state).length === 0) {
      at.warn(`This can fire only until the person answers: then the transition to "${rivals[0].to}" wins first`, fix);
    }
  }
}

const isGuarded = (when: Guards) => Object.values(when).some((guard) => guard !== undefined);

/** Whether guards can pass while a transition that has none still waits: for the state's fields, or else for an answer. */
function mayPassEarly(when: Guards, state: State): boolean {
  if (!isGuarded(when)) return false;
  return requiredBy(state).length > 0 ? when.all_required_answered !== true : state.type === 'conversation';
}

/** Whether `earlier` surely passes whenever `later` does. */
function implies(later: Guards, { data = {}, ...others }: Guards): boolean {
  const laterGuards = new Map(Object.entries(later));
  return (
    Object.entries(others).every(
      ([guard, value]) => value === undefined || isDeepStrictEqual(laterGuards.get(guard), value),
    ) && Object.entries(data).every(([key, matcher]) => narrows(later.data?.[key] ?? {}, matcher))
  );
}

function narrows(later: Matcher, earlier: Matcher): boolean {
  const laterTests = new Map(Object.entries(later));
  return Object.entries(earlier).every(([test, operand]) => {
    if (isDeepStrictEqual(laterTests.get(test), operand)) return true;
    const against = (value: Json | undefined) => compare(value, String(operand));
    if (test === 'greater_than') return against(later.greater_than) >= 0 || against(later.equals) > 0;
    if (test === 'less_than') return against(later.less_than) <= 0 || against(later.equals) < 0;
    const needsValue = [...laterTests.keys()].some((name) => name !== 'exists' && name !== 'not_contains');
    return test === 'exists' && operand === true && needsValue;
  });
}
