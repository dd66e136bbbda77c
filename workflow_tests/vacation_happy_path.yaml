# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Vacation - happy path
description: Both dates come in the first message
workflow: Vacation
assistant: Mandy
start: trigger
now: 2026-06-01T09:00
steps:
  - message: I'd like vacation from July 1st to July 5th
    assert:
      state: Output 1
      workflow_status: completed
      data: { start_date: 2026-07-01, end_date: 2026-07-05, days: 5 }
      tools_called: [record_data]
      response_contains: is booked
