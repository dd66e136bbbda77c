# yaml-language-server: $schema=../../dist/schemas/workflow.json
name: Vacation
description: Take a request for time off
triggers: [vacation, time off, holiday]
fields:
  start_date: { type: date, ask: "What is your first day off?" }
  end_date: { type: date, ask: "And your last day?" }
states:
  Collect dates:
    type: conversation
    instructions: Find out the first and last day off.
    requires: [start_date, end_date]
    transitions:
      - to: Count days
        when: { all_required_answered: true }
  Count days:
    type: logic
    operations:
      - set_data: { key: days, expression: "($toMillis(end_date) - $toMillis(start_date)) / 86400000 + 1" }
    transitions:
      - to: Wrong way round
        when: { data: { days: { less_than: 1 } } }
      - to: Too long
        when: { data: { days: { greater_than: 25 } } }
      - to: Output 1
  Wrong way round:
    type: output
    text: That ends before it starts.
    clear: [start_date, end_date]
    transitions:
      - to: Collect dates
  Too long:
    type: output
    text: "{{ days }} days is more than I can book."
  Output 1:
    type: output
    text: "Your vacation from {{ start_date }} to {{ end_date }} is booked."
