# yaml-language-server: $schema=../dist/schemas/scenario.json
name: Equipment look-up - happy path
workflow: Equipment look-up
start: trigger
now: 2026-06-01T09:00
http:
  - { method: GET, url: "*/assets/LT-1042", body: { model: ThinkPad T14, warranty_until: 2027-03-31 } }
steps:
  - message: Is LT-1042 still under warranty?
    assert:
      state: Under warranty
      response_contains: [ThinkPad T14, 2027-03-31]
