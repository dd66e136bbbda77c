# yaml-language-server: $schema=../dist/schemas/scenario.json
name: IT repair - happy path
description: From the report, through IT's call back, to the follow-up two days later
workflow: IT repair
start: trigger
now: 2026-06-01T09:00
sender: { id: ada, name: Ada }
http:
  - { url: "*/assets/LT-1042", body: { model: ThinkPad T14, warranty_until: 2027-03-31 } }
steps:
  - message: My laptop needs a repair
    assert: { state: Describe fault }
  - message: The screen flickers when I open the lid
  - message: By June 12th
    assert:
      state: Ask for tag
      data: { problem: { contains: flickers }, needed_by: 2026-06-12 }
  - message: LT-1042
    assert:
      state: Wait for IT
      state_visited: [Under warranty, Write ticket, Tell IT]
      tools_called: [count_working_days]
      data: { days_left: 10, urgent: { exists: false } }
      data_keys: [triage_note]
  - webhook: { payload: { note: We replaced the display cable. } }
    assert: { state: Let it settle, response_contains: display cable }
  - advance: 2d
    assert: { state: Follow up }
  - message: Yes, all good
    assert: { state: Closed, workflow_status: completed }
