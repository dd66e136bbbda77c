# yaml-language-server: $schema=../dist/schemas/scenario.json
name: IT repair - timeout
workflow: IT repair
now: 2026-06-01T09:00
initial_data: { problem: Two keys are stuck, needed_by: 2026-06-30, asset_tag: LT-1042 }
http:
  - { url: "*/assets/LT-1042", body: { model: ThinkPad T14, warranty_until: 2027-03-31 } }
steps:
  - message: Please send my laptop for repair
    assert: { state: Wait for IT }
  - advance: 1w
    assert: { state: Overdue, workflow_status: completed, response_contains: contact you }
