import { asList, type Path } from '../../editing/edits.ts';
import { keysOf } from '../draft/draft.ts';
import { useEditing } from '../editor/editing.ts';
import { Adder } from './adder.tsx';
import { ChoiceAt, Group, PairsAt, TextAt } from './controls.tsx';
import { OrderedList } from './ordered-list.tsx';
import { AddressAt, type Place, SaveAs, useOneOf } from './work-controls.tsx';

const OPERATIONS = new Map([
  ['set_data', { label: 'Set data', fresh: { key: '', expression: '' }, Form: SetData }],
  ['call_tool', { label: 'Call a tool', fresh: { tool: '' }, Form: CallTool }],
  ['http_request', { label: 'HTTP request', fresh: { url: '' }, Form: HttpRequest }],
  ['notify', { label: 'Notify', fresh: { text: '' }, Form: Notify }],
  ['hand_over', { label: 'Hand over to a person', fresh: { reason: '' }, Form: HandOver }],
]);

export function OperationsForm({ path }: Place) {
  const { read, change } = useEditing();
  const kindAt = (item: Path) => keysOf(read(item))[0] ?? '';
  const add = (kind: string) =>
    change([{ path: [...path, asList(read(path)).length], value: { [kind]: OPERATIONS.get(kind)?.fresh } }]);
  return (
    <Group title="Operations">
      <OrderedList
        path={path}
        noun="operation"
        heading={(item) => <strong className="grow">{OPERATIONS.get(kindAt(item))?.label ?? kindAt(item)}</strong>}
        body={(item) => {
          const Form = OPERATIONS.get(kindAt(item))?.Form;
          return Form ? <Form path={[...item, kindAt(item)]} /> : 'There is no such operation.';
        }}
      />
      <Adder
        noun="operation"
        label="Kind of operation"
        options={[...OPERATIONS].map(([kind, { label }]) => [kind, label])}
        onAdd={add}
      />
    </Group>
  );
}

function SetData({ path }: Place) {
  const { chosen, control } = useOneOf({
    path,
    label: 'From',
    options: { expression: ['Expression', ''], value: ['Value', ''] },
  });
  return (
    <>
      <div className="form-row">
        <TextAt path={[...path, 'key']} label="Key" mono keep />
        {control}
      </div>
      {chosen === 'value' && <TextAt path={[...path, 'value']} label="Value" hideLabel notation="value" mono keep />}
      {chosen === 'expression' && (
        <TextAt path={[...path, 'expression']} label="Expression" hideLabel mono multiline keep />
      )}
    </>
  );
}

function CallTool({ path }: Place) {
  return (
    <>
      <TextAt path={[...path, 'tool']} label="Tool" mono keep />
      <PairsAt path={[...path, 'arguments']} label="Arguments" noun="argument" notation="value" />
      <SaveAs path={path} hint="The key for its result." />
    </>
  );
}

function HttpRequest({ path }: Place) {
  const { chosen, control } = useOneOf({
    path,
    label: 'Body',
    options: { '': ['None'], json: ['JSON', {}], form: ['Form', { name: '' }] },
  });
  return (
    <>
      <TextAt path={[...path, 'url']} label="URL" mono multiline keep />
      <div className="form-row">
        <ChoiceAt
          path={[...path, 'method']}
          label="Method"
          none="GET"
          options={['HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']}
        />
        {control}
      </div>
      {chosen === 'json' && <TextAt path={[...path, 'json']} label="JSON" notation="value" mono multiline keep />}
      {chosen === 'form' && <PairsAt path={[...path, 'form']} label="Form" noun="entry" />}
      <PairsAt path={[...path, 'query']} label="Query" noun="parameter" />
      <PairsAt path={[...path, 'headers']} label="Headers" noun="header" />
      <div className="form-row">
        <TextAt path={[...path, 'accept']} label="Also accept" notation="words" placeholder="404" />
        <TextAt path={[...path, 'timeout']} label="Timeout" placeholder="10s" />
      </div>
      <SaveAs path={path} hint="The key for its status and body." />
    </>
  );
}

function Notify({ path }: Place) {
  return (
    <>
      <TextAt path={[...path, 'text']} label="Text" multiline keep hint="With no recipient, it goes to the person." />
      <AddressAt path={[...path, 'to']} label="Recipient" />
    </>
  );
}

function HandOver({ path }: Place) {
  return <TextAt path={[...path, 'reason']} label="Reason" multiline keep />;
}
