# yaml-language-server: $schema=../../dist/schemas/workflow.json
# Looks a device up in an asset register. Set ASSETS_URL to yours, which is to answer GET /assets/<tag> with
# { "model": "…", "warranty_until": "YYYY-MM-DD" }, or with 404. Until then, every look-up ends in "Register down".
name: Equipment look-up
description: Find a device's model and warranty by its asset tag
triggers: [warranty, asset tag, look up equipment, look up a device]
fields:
  asset_tag:
    type: text
    pattern: "^[A-Za-z]{2}-[0-9]{4}$"
    description: two letters, a dash and four digits, such as LT-1042
    ask: What is the asset tag on the device's sticker?
states:
  Ask for tag:
    type: conversation
    instructions: Find out the asset tag. It is on a sticker under the device.
    requires: [asset_tag]
    timeout: { after: 1d, to: No tag }
    transitions:
      - to: Look up
        when: { all_required_answered: true }
  Look up:
    type: logic
    operations:
      - http_request:
          url: "${ASSETS_URL:-https://assets.example.com}/assets/{{ $uppercase(asset_tag) }}"
          accept: [404]
          timeout: 5s
          save_as: asset
    on_error: Register down
    transitions:
      - to: Unknown tag
        when: { expression: asset.status = 404 }
      - to: Under warranty
        when: { expression: asset.body.warranty_until >= $today }
      - to: Out of warranty
  Unknown tag:
    type: output
    text: The register has no device with that tag.
    clear: [asset_tag, asset]
    transitions:
      - to: Ask for tag
  Under warranty:
    type: output
    text: "{{ asset_tag }} is a {{ asset.body.model }}, under warranty until {{ asset.body.warranty_until }}."
  Out of warranty:
    type: output
    text: "{{ asset_tag }} is a {{ asset.body.model }}. The register shows no current warranty for it."
  Register down:
    type: output
    text: "I could not reach the asset register, so I have no details for {{ asset_tag }}."
  No tag:
    type: output
    text: I have stopped waiting for the asset tag.
