# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Expense claim - other requests meanwhile
description: The claim goes on waiting while the person does something else
workflow: Expense claim
now: 2026-06-01T09:00
initial_data: { amount: 300, spent_on: 2026-05-29, purpose: Conference ticket }
steps:
  - message: I have an expense to claim
  - message: "Yes"
  - message: Can you check a warranty for me?
    assert: { state: Ask for tag }
  - advance: 3d
    description: The look-up runs out after one day, and Finance is reminded after three
    assert: { state: Remind Finance, response_contains: stopped waiting for the asset tag }
  - message: I'd like vacation from July 1st to July 5th
    assert: { state: Output 1 }
  - approve: true
    assert: { state: Approved, data: { amount: 300 } }
