# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Expense claim - rejected after a reminder
workflow: Expense claim
now: 2026-06-01T09:00
initial_data: { amount: 300, spent_on: 2026-05-29, purpose: Conference ticket }
steps:
  - message: I have an expense to claim
  - message: "Yes"
    assert: { state: Ask Finance }
  - advance: 3d
    assert: { state: Remind Finance }
  - reject: true
    assert: { state: Rejected }
