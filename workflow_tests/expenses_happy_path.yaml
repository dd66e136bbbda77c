# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Expense claim - happy path
description: One answer at a time, and Finance approves
workflow: Expense claim
start: trigger
now: 2026-06-01T09:00
sender: { id: ada, name: Ada }
steps:
  - message: I'd like to make an expense claim
    assert: { state: Collect details }
  - message: £120.50
  - message: last Thursday
  - message: A train ticket to Leeds
    assert:
      state: Confirm
      data: { amount: 120.5, spent_on: 2026-05-28, purpose: { contains: train ticket } }
      response_contains: £120.50
  - message: Yes please
    assert: { state: Ask Finance, tools_not_called: [add_working_days] }
  - advance: 1d
  - approve: true
    assert:
      state: Approved
      workflow_status: completed
      tools_called: [add_working_days]
      data: { pay_by: 2026-06-09 }
