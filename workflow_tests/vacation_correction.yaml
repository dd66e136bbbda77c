# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Vacation - correction
description: The dates are the wrong way round, and then the first day is changed
workflow: Vacation
now: 2026-06-01T09:00
steps:
  - message: I need time off from July 10th to July 6th
    assert:
      state: Collect dates
      state_visited: [Wrong way round]
      data: { start_date: { exists: false } }
      response_contains: ends before it starts
  - message: July 6th
    assert:
      data: { start_date: 2026-07-06 }
  - message: Actually, make the first day July 7th
    assert:
      state: Collect dates
      data: { start_date: 2026-07-07, end_date: { exists: false } }
  - message: Until July 10th
    assert:
      state: Output 1
      data: { days: 4 }
