# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Expense claim - correction
description: The amount is corrected at the read-back, to one that needs no approval
workflow: Expense claim
start: trigger
now: 2026-06-01T09:00
steps:
  - message: I need to claim back £450 that I spent yesterday on a taxi to the airport
    assert:
      state: Confirm
      data: { amount: 450, spent_on: 2026-05-31, purpose: { contains: taxi } }
  - message: Sorry, it was £45
    assert:
      state: Confirm
      data: { amount: 45 }
      response_contains: £45.00
  - message: "yes"
    assert: { state: Approved }
