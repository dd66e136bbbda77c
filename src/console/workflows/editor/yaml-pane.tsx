import { memo, useEffect, useRef } from 'react';
import { Coloured } from '../../ui/coloured.tsx';
import type { Draft } from '../draft/draft.ts';

/** A comment, a key, or a reference or expression. Only the colours depend on it. */
const TOKEN = /((?<=^|\s)#.*$|(?<=^[\s-]*|[{,] )[\w][\w -]*(?=:(?:\s|$))|\{\{.*?\}\}|\$\{.*?\})/;

const LONGEST_COLOURED = 2000;

const classOf = (token: string) => (token.startsWith('#') ? 'muted' : /^[{$]/.test(token) ? 'json-text' : 'json-key');

interface Props {
  text: string;
  readOnly: boolean;
  chosen: Draft['states'][number] | undefined;
  faultyLines: readonly (number | undefined)[];
  onChange(text: string): void;
  onCaret(line: number): void;
}

/** A plain text box with no ink of its own, over a coloured copy of its text. */
export function YamlPane({ text, readOnly, chosen, faultyLines, onChange, onCaret }: Props) {
  const pane = useRef<HTMLDivElement>(null);
  const chosenName = chosen?.name;
  useEffect(() => {
    const line = pane.current?.querySelector<HTMLElement>('.chosen');
    if (chosenName === undefined || !line || pane.current?.contains(document.activeElement)) return;
    pane.current?.scrollTo({ left: 0, top: Math.round(line.offsetTop - pane.current.clientHeight / 3) });
  }, [chosenName]);

  return (
    <section className="yaml-pane" aria-label="Source">
      <header className="pane-header">
        <h2>YAML</h2>
      </header>
      <div className="yaml-scroll" ref={pane}>
        <div className="yaml-sheet">
          <div aria-hidden="true">
            {text.split(/\r?\n/).map((line, index) => (
              <Line
                key={index}
                text={line}
                isChosen={chosen !== undefined && index + 1 >= chosen.firstLine && index < chosen.lastLine}
                isFaulty={faultyLines.includes(index + 1)}
              />
            ))}
          </div>
          <textarea
            aria-label="YAML"
            value={text}
            readOnly={readOnly}
            spellCheck={false}
            autoCapitalize="off"
            wrap="off"
            // A text box has only one kind of line ending.
            onChange={({ target }) =>
              onChange(text.includes('\r\n') ? target.value.replaceAll('\n', '\r\n') : target.value)
            }
            onSelect={({ currentTarget: { value, selectionStart } }) =>
              onCaret(value.slice(0, selectionStart).split('\n').length)
            }
          />
        </div>
      </div>
    </section>
  );
}

const Line = memo(({ text, isChosen, isFaulty }: { text: string; isChosen: boolean; isFaulty: boolean }) => (
  <div className={['yaml-line', isChosen && 'chosen', isFaulty && 'faulty'].filter(Boolean).join(' ')}>
    {text.length > LONGEST_COLOURED ? text : <Coloured text={text} token={TOKEN} classOf={classOf} />}
  </div>
));
