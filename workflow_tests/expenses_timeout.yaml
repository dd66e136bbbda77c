# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Expense claim - timeout
workflow: Expense claim
now: 2026-06-01T09:00
initial_data: { amount: 300, spent_on: 2026-05-29, purpose: Conference ticket }
steps:
  - message: I have an expense to claim
  - message: "Yes"
    assert: { state: Ask Finance }
  - advance: 2d 23h
    assert: { state: Ask Finance }
  - advance: 4d 1h
    description: The reminder goes out on the third day, and runs out on the seventh
    assert:
      state: Expired
      state_visited: [Remind Finance]
      response_contains: has not answered
