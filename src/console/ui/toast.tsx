import { useSyncExternalStore } from 'react';
import type { Tone } from './badge.tsx';
import { Notice } from './notice.tsx';

const SHOWN_MS = 4000;
const ERROR_SHOWN_MS = 10_000;

let shown: { text: string; tone: Tone }[] = [];
const changes = new EventTarget();

function show(toasts: typeof shown) {
  shown = toasts;
  changes.dispatchEvent(new Event('change'));
}

function subscribe(listener: () => void) {
  changes.addEventListener('change', listener);
  return () => changes.removeEventListener('change', listener);
}

/** Says briefly how something went. */
export function toast(text: string, tone: Tone = 'good'): void {
  const added = { text, tone };
  show([...shown.filter((other) => other.text !== text), added]);
  setTimeout(() => show(shown.filter((other) => other !== added)), tone === 'bad' ? ERROR_SHOWN_MS : SHOWN_MS);
}

export function Toasts() {
  return (
    <div className="toasts stack tight" role="status">
      {useSyncExternalStore(subscribe, () => shown).map(({ text, tone }) => (
        <Notice key={text} tone={tone}>
          {text}
        </Notice>
      ))}
    </div>
  );
}
