# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Equipment look-up - the register is down
workflow: Equipment look-up
http:
  - { url: "*/assets/*", status: 503 }
steps:
  - message: Please look up asset tag LT-1042
    assert: { state: Register down, response_contains: could not reach }
