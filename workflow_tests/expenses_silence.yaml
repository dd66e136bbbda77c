# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Expense claim - the person falls silent
workflow: Expense claim
now: 2026-06-01T09:00
steps:
  - message: I have an expense to claim
  - advance: 2d
    assert: { state: Not submitted }
  - message: Please reimburse me £30 for parking last Friday
    assert: { state: Confirm }
  - advance: 2d
    assert: { state: Not submitted, response_contains: not submitted }
