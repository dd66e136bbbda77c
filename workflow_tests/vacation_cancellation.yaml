# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Vacation - cancellation
workflow: Vacation
steps:
  - message: I'd like some time off
    assert: { state: Collect dates, workflow_status: active }
  - message: Never mind
    assert: { workflow_status: abandoned, response_not_contains: is booked }
