import type { ReactNode } from 'react';
import type { StateType } from '../draft/state-types.ts';
import { useEditing } from '../editor/editing.ts';
import { ChoiceAt, PairsAt, StateAt, TextAt } from './controls.tsx';
import { FieldsForm } from './fields-form.tsx';
import { OperationsForm } from './operations-form.tsx';
import { AddressAt, type Place, SaveAs, useOneOf } from './work-controls.tsx';

const TEMPLATE_HINT = 'Put data in with {{ key }}.';

/** The form for what each type of state does. */
export const WORK_FORMS: Record<StateType, (place: Place) => ReactNode> = {
  conversation: WithModel,
  action: ({ path }) => (
    <>
      <WithModel path={path} />
      <SaveAs path={path} hint="The key for the model's closing words." />
    </>
  ),
  logic: ({ path }) => <OperationsForm path={[...path, 'operations']} />,
  output: Output,
  approval: Approval,
  wait: Wait,
  subworkflow: Subworkflow,
};

function WithModel({ path }: Place) {
  const { read } = useEditing();
  const hasTools = ['tools', 'results'].some((key) => read([...path, key]) !== undefined);
  return (
    <>
      <TextAt
        path={[...path, 'instructions']}
        label="Instructions"
        multiline
        placeholder="What the model is to do here"
      />
      <FieldsForm requires={[...path, 'requires']} />
      <TextAt path={[...path, 'tools']} label="Tools" notation="words" mono placeholder="None" />
      {hasTools && <PairsAt path={[...path, 'results']} label="Keys for tools' results" noun="result" />}
    </>
  );
}

function Output({ path }: Place) {
  const { chosen, control } = useOneOf({
    path,
    label: 'Send to',
    options: {
      '': ['The person'],
      to: ['Another address', { channel: '', address: '' }],
      webhook: ['A webhook', { url: '' }],
    },
  });
  return (
    <>
      <TextAt path={[...path, 'text']} label="Text" multiline hint={TEMPLATE_HINT} />
      {control}
      {chosen === 'to' && <AddressAt path={[...path, 'to']} label="Recipient" />}
      {chosen === 'webhook' && (
        <>
          <TextAt path={[...path, 'webhook', 'url']} label="URL" mono keep />
          <PairsAt path={[...path, 'webhook', 'headers']} label="Headers" noun="header" />
        </>
      )}
    </>
  );
}

function Approval({ path }: Place) {
  return (
    <>
      <AddressAt path={[...path, 'approver']} label="Approver's" />
      <TextAt path={[...path, 'text']} label="Request" multiline hint={TEMPLATE_HINT} />
      <div className="form-row">
        <StateAt path={[...path, 'on_approved']} label="If approved" />
        <StateAt path={[...path, 'on_rejected']} label="If rejected" />
      </div>
      <SaveAs path={path} hint="The key for the decision and its comment." />
    </>
  );
}

function Wait({ path }: Place) {
  const { chosen, control } = useOneOf({
    path,
    label: 'Wait',
    options: { for: ['For a while', '1h'], until: ['Until a time', ''], webhook: ['For a webhook', true] },
  });
  return (
    <>
      {control}
      {chosen === 'for' && <TextAt path={[...path, 'for']} label="For" keep hint="Such as 30m, 2h or 1d 12h." />}
      {chosen === 'until' && (
        <TextAt path={[...path, 'until']} label="Until" mono keep hint="An expression that gives a date or a time." />
      )}
      {chosen === 'webhook' && <SaveAs path={path} hint="The key for what the webhook sends." />}
    </>
  );
}

function Subworkflow({ path }: Place) {
  return (
    <ChoiceAt
      path={[...path, 'workflow']}
      label="Workflow"
      options={useEditing().workflows}
      hint="It runs to an end, on the same data."
    />
  );
}
