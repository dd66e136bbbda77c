import type { ReactNode } from 'react';
import type { Change } from '../../../yaml/edit.ts';
import { asList, type Path } from '../../editing/edits.ts';
import { Select } from '../../ui/fields.tsx';
import { keysOf } from '../draft/draft.ts';
import { unusedName } from '../draft/edits.ts';
import { dataKeysOf, MATCHERS } from '../draft/graph.ts';
import { useEditing } from '../editor/editing.ts';
import { Adder } from './adder.tsx';
import { ChoiceAt, Group, NameBox, RemoveAt, StateAt, TextAt } from './controls.tsx';
import { ProblemsAt } from './problems-at.tsx';

const GUARDS = {
  all_required_answered: 'All required fields are answered',
  data: 'A value matches',
  tool_called: 'A tool has been called',
  expression: 'An expression is true',
  llm: 'The model says yes',
};

export function TransitionForm({ path }: { path: Path }) {
  const { draft, read, change, select } = useEditing();
  const [siblings, when] = [path.slice(0, -1), [...path, 'when']];
  const has = (guard: string) => read([...when, guard]) !== undefined;
  const tested = keysOf(read([...when, 'data']));

  function add(guard: string): Change {
    if (guard !== 'data') return { path: [...when, guard], value: guard === 'all_required_answered' ? true : '' };
    const key = dataKeysOf(draft).find((other) => !tested.includes(other)) ?? unusedName('key', tested, '_');
    return { path: [...when, 'data', key], value: { equals: '' } };
  }
  function moveTo(index: number) {
    change([{ path, move_to: index }]);
    select([...siblings, index]);
  }
  const guard = (name: keyof typeof GUARDS, control: (at: { path: Path; keep: true; hideLabel: true }) => ReactNode) =>
    has(name) && (
      <Guard title={GUARDS[name]} path={[...when, name]}>
        {control({ path: [...when, name], keep: true, hideLabel: true })}
      </Guard>
    );

  return (
    <>
      <ProblemsAt path={path} />
      <div className="form-row">
        <StateAt path={[...path, 'to']} label="Goes to" />
        <Select label="Order" value={path.at(-1)} onChange={({ target }) => moveTo(Number(target.value))}>
          {[...asList(read(siblings)).keys()].map((index, _, all) => (
            <option key={index} value={index}>{`${index + 1} of ${all.length}`}</option>
          ))}
        </Select>
      </div>
      <Group title="Guards">
        <p className="small muted">Transitions are tried in order. The first whose guards all pass wins.</p>
        {guard('all_required_answered', ({ path }) => (
          <ChoiceAt
            path={path}
            label="Answered"
            hideLabel
            options={['true', 'false']}
            choose={(value) => [{ path, value: value === 'true' }]}
          />
        ))}
        {tested.map((key, index) => (
          <DataGuard key={index} path={[...when, 'data']} name={key} />
        ))}
        {guard('tool_called', (at) => (
          <TextAt {...at} label="Tools" notation="words" mono placeholder="find_order" />
        ))}
        {guard('expression', (at) => (
          <TextAt {...at} label="Expression" mono multiline placeholder="total > 100" />
        ))}
        {guard('llm', (at) => (
          <TextAt {...at} label="Question" multiline placeholder="Is the person upset?" />
        ))}
        <Adder
          noun="guard"
          label="Kind of guard"
          options={Object.entries(GUARDS).filter(([name]) => name === 'data' || !has(name))}
          onAdd={(name) => change([add(name)])}
        />
      </Group>
    </>
  );
}

function Guard({ title, path, children }: { title: string; path: Path; children: ReactNode }) {
  return (
    <div className="form-item">
      <div className="form-item-head">
        <strong className="grow">{title}</strong>
        <RemoveAt path={path} label={`guard: ${title}`} />
      </div>
      <div className="form-item-body">{children}</div>
    </div>
  );
}

function DataGuard({ path: data, name }: { path: Path; name: string }) {
  const { read, change } = useEditing();
  const path = [...data, name];
  const tests = keysOf(read(path));
  const unused = Object.keys(MATCHERS).filter((test) => !tests.includes(test));
  const words = (test: string) => test.replaceAll('_', ' ');
  const swap = (test: string, rename: string) =>
    change([
      { path: [...path, test], rename },
      ...(rename === 'exists' ? [{ path: [...path, rename], value: true }] : []),
    ]);
  return (
    <Guard title={GUARDS.data} path={path}>
      <NameBox
        label="Key"
        mono
        name={name}
        taken={keysOf(read(data))}
        onRename={(rename) => change([{ path, rename }])}
      />
      {tests.map((test, index) => (
        <div className="form-row" key={index}>
          <Select label="Test" hideLabel value={test} onChange={({ target }) => swap(test, target.value)}>
            {[test, ...unused].sort().map((option) => (
              <option key={option} value={option}>
                {words(option)}
              </option>
            ))}
          </Select>
          <TextAt path={[...path, test]} label="Value" hideLabel mono keep notation="value" />
          {tests.length > 1 && <RemoveAt path={[...path, test]} label={words(test)} />}
        </div>
      ))}
      <Adder
        noun="test"
        label="Another test"
        options={unused.map((test) => [test, words(test)])}
        onAdd={(test) => change([{ path: [...path, test], value: test === 'exists' ? true : '' }])}
      />
    </Guard>
  );
}
