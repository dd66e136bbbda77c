# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Equipment look-up - correction
description: The first tag is malformed, the second is unknown, and the third is found
workflow: Equipment look-up
now: 2026-06-01T09:00
http:
  - { url: "*/assets/LT-9999", status: 404 }
  - { url: "*/assets/LT-0007", body: { model: MacBook Air, warranty_until: 2024-01-31 } }
steps:
  - message: Can you check a warranty for me?
    assert: { state: Ask for tag }
  - message: "9999"
    assert: { state: Ask for tag, data: { asset_tag: { exists: false } } }
  - message: LT-9999
    assert: { state: Ask for tag, state_visited: [Unknown tag], response_contains: no device }
  - message: Sorry, it's lt-0007
    assert: { state: Out of warranty, response_contains: MacBook Air }
