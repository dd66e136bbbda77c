# yaml-language-server: $schema=../dist/schemas/scenario.json
name: IT repair - correction
description: The date is brought forward, which makes it urgent, and the first repair does not hold
workflow: IT repair
now: 2026-06-01T09:00
http:
  - { url: "*/assets/*", error: The connection was refused }
steps:
  - message: I'd like to report a fault
  - message: The battery does not charge
  - message: Next Friday
    assert: { data: { needed_by: 2026-06-12 } }
  - message: Actually I need it by tomorrow
    assert: { state: Ask for tag, data: { needed_by: 2026-06-02 } }
  - message: It's LT-2210
    description: The report goes through without the register
    assert:
      state: Wait for IT
      state_visited: [Register down]
      data: { urgent: true }
      response_contains: urgent
  - webhook: { payload: { note: New charger. } }
  - advance: 2d
  - message: No, it still doesn't charge
    assert: { state: Wait for IT, state_visited: [Reopen] }
  - webhook: { payload: { note: New battery. } }
    assert: { response_contains: New battery }
  - advance: 5d
    description: Silence after the follow-up closes the repair
    assert: { state: Closed }
