# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Equipment look-up - timeout
workflow: Equipment look-up
steps:
  - message: Can you check a warranty for me?
  - advance: 1d
    assert: { state: No tag, workflow_status: completed }
