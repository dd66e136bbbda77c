# yaml-language-server: $schema=../dist/schemas/scenario.json
name: IT repair - cancellation
workflow: IT repair
start: trigger
steps:
  - message: My monitor is not working
    assert: { state: Describe fault, data: { all_fine: { exists: false } } }
  - message: Never mind, it was unplugged
    assert: { workflow_status: abandoned }
