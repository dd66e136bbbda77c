# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Expense claim - cancellation
description: One claim is declined at the read-back, and a second is withdrawn while Finance has it
workflow: Expense claim
now: 2026-06-01T09:00
initial_data: { amount: 80, spent_on: 2026-05-29, purpose: Team lunch }
steps:
  - message: I have an expense to claim
    assert: { state: Confirm }
  - message: "No"
    assert: { state: Not submitted }
  - message: I'd like a reimbursement of £200 for a hotel on May 28th
    assert:
      state: Confirm
      data: { amount: 200, spent_on: 2026-05-28, purpose: { contains: hotel } }
  - message: "Yes"
    assert: { state: Ask Finance }
  - message: Please cancel that
    assert: { workflow_status: abandoned }
  - advance: 2w
    description: Nobody is reminded of a claim that was withdrawn
    assert: { state: Ask Finance, response_not_contains: Finance }
