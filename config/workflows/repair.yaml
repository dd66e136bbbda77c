# yaml-language-server: $schema=../../dist/schemas/workflow.json
# Takes a fault report to IT, waits for their system to call back, and asks two days later whether the repair held.
# IT is "it" on the HTTP API, until IT_CHANNEL and IT_ADDRESS name a person or a room.
name: IT repair
description: Report a broken device to IT
triggers: [repair, broken, not working, report a fault]
fields:
  problem: { type: text, ask: "What is wrong with it?" }
  needed_by: { type: date, ask: "By when do you need it working?" }
  all_fine: { type: boolean, ask: "Has everything been fine with the device since IT returned it?" }
states:
  Describe fault:
    type: conversation
    instructions: Find out what is wrong, and by when the device is needed.
    requires: [problem, needed_by]
    transitions:
      - to: Identify device
        when: { all_required_answered: true }
  Identify device:
    type: subworkflow
    workflow: equipment
    transitions:
      - to: Note dates
  Note dates:
    type: logic
    operations:
      - set_data: { key: from_date, expression: $today }
      - set_data: { key: to_date, expression: needed_by }
    transitions:
      - to: Write ticket
  Write ticket:
    type: action
    instructions: >-
      Count the working days from {{ from_date }} to {{ to_date }}. Then write a technician two sentences:
      the likely cause of the fault, and what to try first.
    tools: [count_working_days]
    results: { days_left: count_working_days }
    save_as: triage_note
    transitions:
      - to: Flag as urgent
        when: { data: { days_left: { less_than: 3 } } }
      - to: Tell IT
  Flag as urgent:
    type: logic
    operations:
      - set_data: { key: urgent, value: true }
      - notify: { text: "That is soon, so I have marked it as urgent." }
    transitions:
      - to: Tell IT
  Tell IT:
    type: output
    to: &it { channel: "${IT_CHANNEL:-api}", address: "${IT_ADDRESS:-it}" }
    text: |-
      {{ urgent ? "Urgent repair" : "Repair" }} for {{ $sender.name }}, needed by {{ needed_by }}: {{ problem }}

      Device: {{ asset_tag ? asset_tag : "not given" }} {{ asset.body.model }}

      {{ triage_note }}

      When it is done, POST `{"note": "what you did"}` to {{ $markdown($callback_url("Wait for IT")) }}
    transitions:
      - to: Reported
  Reported:
    type: output
    text: I have reported it to IT, and will tell you when it is repaired.
    transitions:
      - to: Wait for IT
  Wait for IT:
    type: wait
    webhook: true
    save_as: outcome
    timeout: { after: 7d, to: Overdue }
    transitions:
      - to: Repaired
  Repaired:
    type: output
    text: "IT has repaired your device. {{ outcome.note }}"
    transitions:
      - to: Let it settle
  Let it settle:
    type: wait
    for: 2d
    transitions:
      - to: Follow up
  Follow up:
    type: conversation
    instructions: Ask whether the device has worked properly since its repair.
    clear: [all_fine]
    requires: [all_fine]
    timeout: { after: 3d, to: Closed }
    transitions:
      - to: Closed
        when: { data: { all_fine: true } }
      - to: Reopen
        when: { data: { all_fine: false } }
  Reopen:
    type: logic
    operations:
      - notify:
          to: *it
          text: |-
            The repair for {{ $sender.name }} did not hold: {{ problem }}

            When it is done, POST to {{ $markdown($callback_url("Wait for IT")) }}
    transitions:
      - to: Reported
  Overdue:
    type: logic
    operations:
      - notify: { to: *it, text: "The repair for {{ $sender.name }} is a week old. Please contact them: {{ problem }}" }
      - notify: { text: "IT has not finished your repair in a week. I have asked them to contact you directly." }
  Closed:
    type: output
    text: I have closed your repair.
