# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Vacation - too long
workflow: Vacation
now: 2026-06-01T09:00
steps:
  - message: Can I take a holiday from July 1st to August 15th?
    assert:
      state: Too long
      data: { days: { greater_than: 25 } }
      response_contains: 46 days
