import { type Edge, edgesOf, isEnd } from './definition.ts';
import { describeMatcher } from './matchers.ts';
import type { Guards, State, Workflow } from './schema.ts';

const SHAPES: Record<State['type'], [open: string, close: string]> = {
  conversation: ['(', ')'],
  action: ['[', ']'],
  logic: ['{{', '}}'],
  output: ['[/', '/]'],
  approval: ['{', '}'],
  wait: ['([', '])'],
  subworkflow: ['[[', ']]'],
};

/** A workflow as a Mermaid flowchart. */
export function toMermaid(workflow: Workflow): string {
  const states = Object.entries(workflow.states);
  const node = (name: string) => `s${states.findIndex(([other]) => other === name)}`;
  const lines = [`begin((" ")) --> ${node(workflow.entry)}`];
  for (const [name, { type }] of states) {
    lines.push(`${node(name)}${SHAPES[type][0]}"${label(name)}<br>${type}"${SHAPES[type][1]}`);
  }
  for (const [name, state] of states) {
    for (const edge of edgesOf(state)) {
      const arrow = edge.via === 'timeout' || edge.via === 'error' ? '-.->' : '-->';
      const text = describeEdge(edge);
      lines.push(`${node(name)} ${arrow}${text && `|"${label(text)}"|`} ${node(edge.to)}`);
    }
    if (isEnd(state)) lines.push(`${node(name)} --> finish(((" ")))`);
  }
  return ['flowchart TD', ...lines.map((line) => `  ${line}`)].join('\n');
}

export function describeEdge({ via, when }: Edge): string {
  return when ? describeGuards(when) : String(via);
}

function describeGuards({ all_required_answered, data = {}, tool_called = [], expression, llm }: Guards): string {
  return [
    all_required_answered !== undefined && `${all_required_answered ? 'all' : 'not all'} required answered`,
    ...Object.entries(data).map(([key, matcher]) => `${key} ${describeMatcher(matcher)}`),
    ...tool_called.map((tool) => `${tool} called`),
    expression,
    llm,
  ]
    .filter(Boolean)
    .join(' and ');
}

const label = (text: string) =>
  text.replace(/\s+/g, ' ').replace(/["#<>&|`]/g, (character) => `#${character.charCodeAt(0)};`);
