# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Equipment look-up - cancellation
workflow: Equipment look-up
steps:
  - message: Can you check a warranty for me?
  - message: Forget it, I can't find the sticker
    assert: { workflow_status: abandoned }
